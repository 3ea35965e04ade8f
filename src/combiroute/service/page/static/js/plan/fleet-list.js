// The vehicles beside the map, each with its peak loads and its stops.
// `panel` is what the plan's panel knows and can do. An element's `target` says what a drop on it means.

import { ROWS_PER_PAGE, bdi, h, percent, swatch } from "../common/dom.js";
import { routeKey } from "./plan.js";
import { REASONS, VISIT_TYPES, choices } from "./remarks.js";
import { placeOf } from "./routes.js";
import { stopCard, stopKeys } from "../edit/stop-card.js";
import { amount, count, number } from "../common/words.js";

// Up to this size every route lists its stops. Beyond it only the chosen one does.
const MOST_STOPS_LISTED = 40;
export const LEFT_OUT = "left out";

const accepting = (element, target) => Object.assign(element, { target });

/** The first rows of a long list, and the chosen one wherever it is. */
function someOf(panel, name, items, row, isChosen = () => false) {
  const shown = ROWS_PER_PAGE * (panel.pages.get(name) ?? 1);
  const rows = items.flatMap((item, at) => (at < shown || isChosen(item) ? [row(item)] : []));
  const more = { class: "more", "data-key": `more ${name}`, onclick: () => panel.showMore(name) };
  const left = items.length - rows.length;
  return [rows, left > 0 && h("button", more, `Show more (${number(left)} left)`)];
}

const inOrder = ([rows, more]) => [h("ol", null, rows), more];

function gauge({ title, peak, capacity, isOver }) {
  const share = capacity ? `${Math.floor((100 * peak) / capacity + 1e-6)}%` : "no room";
  const width = percent(Math.min(peak / capacity, 1));
  return h(
    "span",
    {
      class: isOver(peak) ? "gauge over" : "gauge",
      title: `Peak: ${amount(peak)} of ${amount(capacity)}`,
    },
    h("span", null, bdi(title)),
    h("span", null, share),
    h("span", { class: "track" }, h("span", { style: { width } })),
  );
}

function stopRow(panel, stop, { order, note, isBroken, route, visit, detail }) {
  const isPicked = stop === panel.picked;
  const shipment = panel.problem.shipmentOf(stop);
  const step = shipment && (shipment.from === stop ? "collect" : "deliver");
  const button = h(
    "button",
    {
      class: "call",
      "data-key": `stop ${stop}`,
      "aria-expanded": String(isPicked),
      onclick: () => panel.pick(isPicked ? null : stop),
      onpointerdown: (event) => panel.drag(event, stop),
      onkeydown: (event) => stopKeys(event, panel, stop),
    },
    h("span", { class: "order" }, order),
    h("span", { class: "title" }, bdi(stop), step && h("small", null, ` ${step}`)),
    panel.editor?.draft.pins.has(stop) && h("span", { class: "pill info" }, "pinned"),
    h("small", { class: isBroken && "error-text" }, isBroken && "⚠ ", note),
    panel.editor && h("span", { class: "grip", "aria-hidden": "true" }),
  );
  return h("li", null, button, isPicked && stopCard(panel, stop, { route, visit, detail }));
}

function callRows(panel, route) {
  const { problem } = panel;
  const broken = new Set(route.violations.map(({ stop }) => stop));
  const { vehicle, copy } = route;
  let calls = 0;
  const withGaps = (visit) => [visit, calls, visit.type === "break" ? calls : ++calls];
  const row = ([visit, before, after]) => {
    const note = visit.arrival !== null && problem.moment(visit.arrival);
    const isBroken = broken.has(visit.stop) || visit.late > 0;
    const title = h(
      "span",
      { class: "title" },
      `${VISIT_TYPES[visit.type]}: `,
      bdi(placeOf(visit)),
    );
    const item = visit.stop
      ? stopRow(panel, visit.stop, { order: visit.order, note, isBroken, route, visit })
      : h(
          "li",
          { class: "call pause" },
          h("span", { class: "order" }),
          title,
          h("small", null, note),
        );
    return accepting(item, (isBelow) => ({ vehicle, copy, gaps: [isBelow ? after : before] }));
  };
  const visits = route.visits.filter(({ type }) => type !== "start" && type !== "end");
  return someOf(panel, route.key, visits.map(withGaps), row, ([it]) => it.stop === panel.picked);
}

function serviceButton({ editor, problem }, vehicle) {
  const text = editor.draft.isOutOfService(vehicle) ? "Back in service" : "Out of service";
  const attributes = {
    class: "quiet",
    "data-key": `service ${routeKey(vehicle)}`,
    "aria-label": `${text}: ${problem.nameOf(vehicle)}`,
    onclick: () => editor.toggleService(vehicle),
  };
  return h("button", attributes, text);
}

function usedVehicle(panel, route) {
  const { problem, editor } = panel;
  const isSelected = route.key === panel.selected;
  const facts = [count(route.stops.length, "stop"), problem.distance(route.distance)];
  const button = h(
    "button",
    {
      class: "vehicle",
      "aria-pressed": String(isSelected),
      "data-key": route.key,
      onclick: () => panel.select(isSelected ? null : route.key),
    },
    h(
      "span",
      { class: "bar" },
      h("strong", null, swatch(route), bdi(route.name)),
      route.violations.length > 0 && h("span", { class: "pill bad" }, "breaks rules"),
      h("span", { class: "muted" }, facts.join(" · ")),
    ),
    h("span", { class: "gauges" }, route.measures.map(gauge)),
    choices(route),
  );
  return h(
    "div",
    { class: "route-group", style: { "--colour": route.colour } },
    accepting(button, () => ({ vehicle: route.vehicle, copy: route.copy })),
    isSelected && editor && h("div", { class: "tools" }, serviceButton(panel, route)),
    (isSelected || problem.stops.size <= MOST_STOPS_LISTED) && inOrder(callRows(panel, route)),
  );
}

function idleVehicle(panel, vehicle) {
  const isOut = panel.editor.draft.isOutOfService(vehicle);
  const name = h("strong", null, bdi(panel.problem.nameOf(vehicle)));
  const state = h("small", null, isOut ? " is out of service" : " is not used");
  const row = h(
    "div",
    { class: "idle bar" },
    h("span", null, name, state),
    serviceButton(panel, vehicle),
  );
  return isOut ? row : accepting(row, () => vehicle);
}

function leftOutGroup(panel) {
  const { unassigned } = panel.plan;
  const isOpen = panel.selected === LEFT_OUT || unassigned.length <= 5;
  const row = ({ stop, reason, detail }) => stopRow(panel, stop, { note: REASONS[reason], detail });
  const button = h(
    "button",
    {
      class: "vehicle",
      "data-key": LEFT_OUT,
      "aria-expanded": String(isOpen),
      onclick: () => panel.select(panel.selected === LEFT_OUT ? null : LEFT_OUT),
    },
    h("strong", { class: "error-text" }, `${count(unassigned.length, "stop")} left out`),
  );
  const group = h(
    "div",
    { class: "route-group" },
    button,
    isOpen && inOrder(someOf(panel, LEFT_OUT, unassigned, row, ({ stop }) => stop === panel.picked)),
  );
  return accepting(group, () => LEFT_OUT);
}

export function fleetList(panel) {
  const idle = panel.editor?.draft.idleVehicles() ?? [];
  const isSelected = ({ key }) => key === panel.selected;
  return [
    panel.plan.unassigned.length > 0 && leftOutGroup(panel),
    someOf(panel, "used", panel.routes, (route) => usedVehicle(panel, route), isSelected),
    someOf(panel, "idle", idle, (vehicle) => idleVehicle(panel, vehicle)),
    !panel.routes.length && !idle.length && h("p", { class: "muted" }, "No vehicle is used."),
  ];
}
