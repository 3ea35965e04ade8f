// A plan: its figures, the map beside the vehicles, and the details in tabs.

import { fill, h, percent, refill, swatch } from "../common/dom.js";
import { loadCharts } from "./load-charts.js";
import { leftOut, manifests } from "./manifests.js";
import { RouteMap } from "../map/route-map.js";
import { tabs } from "../common/tabs.js";
import { timeline } from "./timeline.js";
import { amount, count, number } from "../common/words.js";

function figures(problem, { summary }) {
  const figure = (term, value, note) =>
    h("div", null, h("dt", null, term), h("dd", null, value, note && h("small", null, ` ${note}`)));
  return [
    figure("Total distance", number(summary.distance), problem.distanceUnit),
    summary.cost !== summary.distance && figure("Total cost", number(summary.cost, 2)),
    summary.makespan !== null && figure("Last return", problem.lastReturn(summary.makespan)),
    figure("Vehicles used", number(summary.vehicles_used), `of ${number(problem.fleetSize)}`),
    figure("Stops served", number(summary.stops_served), `of ${number(problem.stops.size)}`),
  ];
}

function vehicleButton(problem, route, selected, onSelect) {
  const gauge = ({ title, peak, capacity }) =>
    h(
      "span",
      { class: "gauge", title: `Peak: ${amount(peak)} of ${amount(capacity)}` },
      h("span", null, title),
      h("span", null, `${Math.floor((100 * peak) / capacity + 1e-6)}%`),
      h("span", { class: "track" }, h("span", { style: { width: percent(peak / capacity) } })),
    );
  const facts = [count(route.stops.length, "stop"), problem.distance(route.distance)];
  return h(
    "button",
    {
      class: "vehicle",
      "aria-pressed": String(route.key === selected),
      "data-key": route.key,
      style: { "--colour": route.colour },
      onclick: () => onSelect(route.key === selected ? null : route.key),
    },
    h(
      "span",
      { class: "bar" },
      h("strong", null, swatch(route), route.name),
      h("span", { class: "muted" }, facts.join(" · ")),
    ),
    h("span", { class: "gauges" }, route.compartments.map(gauge)),
  );
}

export function planPanel(problem, signal) {
  let result,
    routes,
    selected = null;
  const chosen = () => routes.filter((route) => !selected || route.key === selected);
  const map = new RouteMap(problem, signal, select);
  const totals = h("dl", { class: "figures card" });
  const vehicles = h("div", { class: "vehicles" });
  const showAll = h(
    "button",
    { class: "quiet", hidden: true, onclick: () => select(null) },
    "Show all",
  );
  const details = tabs({
    Loads: () => loadCharts(chosen()),
    Timeline: () => timeline(problem, chosen()),
    Manifest: () => manifests(problem, chosen()),
    "Left out": () => leftOut(result.unassigned),
  });
  const heading = h(
    "div",
    { class: "bar" },
    h("h2", null, "Vehicles ", h("small", null, "and their peak loads")),
    showAll,
  );
  const fleet = h("section", { class: "card fleet" }, heading, vehicles);
  const overview = h("div", { class: "overview" }, map.element, fleet);
  const element = h("div", { class: "stack", hidden: true }, totals, overview, details.element);

  function select(key, options) {
    selected = routes.some((route) => route.key === key) ? key : null;
    showAll.hidden = !selected;
    const buttons = routes.map((route) => vehicleButton(problem, route, selected, select));
    refill(vehicles, buttons.length ? buttons : h("p", { class: "muted" }, "No vehicle is used."));
    map.show(routes, result.unassigned, selected, options);
    details.refresh({ "Left out": result.unassigned.length });
  }

  function show(next) {
    if (!result && next.status === "infeasible" && next.unassigned.length) details.open("Left out");
    [result, routes] = [next, problem.routes(next)];
    element.hidden = false;
    fill(totals, figures(problem, result));
    select(selected);
  }
  return { element, show };
}
