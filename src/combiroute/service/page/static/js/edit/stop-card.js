// The chosen stop: what is known of it, and what can be done with it by button or by key.

import { h, option } from "../common/dom.js";
import { isStop } from "./draft.js";
import { routeKey } from "../plan/plan.js";
import { stopRemarks, timeRemarks } from "../plan/remarks.js";
import { entry } from "../plan/routes.js";
import { amount, isolate } from "../common/words.js";

function facts(problem, stop, { route, visit, detail }) {
  const fields = problem.stops.get(stop);
  const line = (term, parts) =>
    parts.length > 0 &&
    h("span", { class: "remark" }, h("small", null, `${term}: `), parts.join(", "));
  const load = (amounts) =>
    problem.commodities
      .filter(({ id }) => entry(amounts, id))
      .map(({ id, title }) => `${amount(amounts[id])} ${isolate(title)}`);
  const period = (window) => problem.period(...window.map((time) => problem.timeOf(time)));
  const broken = route?.violations.filter((violation) => violation.stop === stop) ?? [];
  return [
    problem.locationOf(stop) !== stop && line("At", [isolate(problem.locationOf(stop))]),
    stopRemarks(problem, stop),
    line("Off", load((visit ?? fields).delivery)),
    line("On", load((visit ?? fields).pickup)),
    line("Open", (fields.time_windows ?? []).map(period)),
    visit && timeRemarks(problem, visit),
    detail && h("span", { class: "remark" }, detail),
    broken.map((violation) => h("span", { class: "remark error-text" }, violation.detail)),
  ];
}

function moveForm({ problem, editor, routes }, stop, route) {
  const { draft } = editor;
  const targets = [...routes, ...draft.idleVehicles().filter((it) => !draft.isOutOfService(it))];
  if (!targets.length) return null;
  const choice = (it, index) => option(index, problem.nameOf(it), routeKey(it) === route?.key);
  const vehicles = h(
    "select",
    { "aria-label": "Move to vehicle", "data-key": "move to", onchange: listPlaces },
    targets.map(choice),
  );
  const places = h("select", { "aria-label": "Place on the route", "data-key": "place" });

  function listPlaces() {
    const after = (call, index) =>
      call !== stop && option(index + 1, `After ${isStop(call) ? isolate(call) : "the reload"}`);
    const later = draft.callsOn(targets[vehicles.value]).map(after).filter(Boolean);
    places.replaceChildren(option("", "Best place"), option(0, "First"), ...later);
  }

  function onsubmit(event) {
    event.preventDefault();
    const { vehicle, copy } = targets[vehicles.value];
    editor.move(stop, { vehicle, copy, gaps: places.value ? [Number(places.value)] : undefined });
  }

  listPlaces();
  const move = h("button", { "data-key": "move" }, "Move");
  return h("form", { class: "move", onsubmit }, vehicles, places, move);
}

function buttons({ problem, editor }, stop, route) {
  const { draft } = editor;
  const button = (key, text, title, onclick) =>
    h("button", { "data-key": key, title, onclick }, text);
  const next = route && draft.callsOn(route)[draft.callsOn(route).indexOf(stop) + 1];
  const reload = next && problem.reloadPlacesOf(route.vehicle).length > 0;
  return h(
    "div",
    { class: "actions" },
    route && [
      button("earlier", "Earlier", "Alt+↑", () => editor.shift(stop, -1)),
      button("later", "Later", "Alt+↓", () => editor.shift(stop, 1)),
      button("pin", draft.pins.has(stop) ? "Unpin" : "Pin", "P", () => editor.togglePins([stop])),
    ],
    !draft.takenOut.has(stop) &&
      button("take out", "Take out", "Delete", () => editor.takeOut(stop)),
    reload &&
      button("reload", isStop(next) ? "Reload after" : "No reload after", null, () =>
        editor.toggleReload(stop),
      ),
  );
}

export function stopCard(panel, stop, standing) {
  const { route } = standing;
  return h(
    "div",
    { class: "stop-card", role: "group", "aria-label": stop },
    h("span", { class: "remarks" }, facts(panel.problem, stop, standing)),
    panel.editor && [moveForm(panel, stop, route), buttons(panel, stop, route)],
  );
}

/** The keys that work on a stop in the list. */
export function stopKeys(event, panel, stop) {
  const { editor } = panel;
  const list = event.currentTarget.closest(".vehicles");
  const focusNext = (by) => {
    const all = [...list.querySelectorAll("button.call, button.vehicle")];
    all[all.indexOf(event.currentTarget) + by]?.focus();
  };
  const chooseVehicle = () => (panel.pick(stop), list.querySelector(".move select")?.focus());
  const takeOut = () => (panel.pick(stop), editor.takeOut(stop));
  const actions = {
    arrowup: () => focusNext(-1),
    arrowdown: () => focusNext(1),
    ...(editor && {
      "alt+arrowup": () => editor.shift(stop, -1),
      "alt+arrowdown": () => editor.shift(stop, 1),
      m: chooseVehicle,
      p: () => editor.draft.routeOf(stop) && editor.togglePins([stop]),
      delete: takeOut,
      backspace: takeOut,
    }),
  };
  const action = actions[`${event.altKey ? "alt+" : ""}${event.key.toLowerCase()}`];
  if (!action || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
}
