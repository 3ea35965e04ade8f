// The plan as tables: what each vehicle does where, and what nobody does.

import { NUMERIC, h, paged, swatch, table, td, th } from "../common/dom.js";
import { amount } from "../common/words.js";

const REASONS = {
  capacity: "Too much to carry",
  unreachable: "Cannot be reached",
  skills: "No suitable vehicle",
  time_window: "Cannot be on time",
  route_limit: "Beyond a route limit",
  penalty: "Cheaper to skip",
  no_room: "No room was found",
};
const TERMINALS = { start: "Start", end: "End" };
const FIRST = { class: "numeric first" };

function amounts(visit, id) {
  const load = visit.load[id];
  const off = visit.type === "end" ? load : visit.delivery?.[id];
  const on = visit.type === "start" ? load : visit.pickup?.[id];
  return [
    td(off > 0 && amount(off), FIRST),
    td(on > 0 && amount(on), NUMERIC),
    td(visit.type !== "end" && h("strong", null, amount(load)), NUMERIC),
  ];
}

function manifest(problem, route) {
  const { commodities } = problem;
  const tall = { rowspan: 2 };
  const head = [
    h(
      "tr",
      null,
      ["#", "Place", "Arrive", "Leave"].map((text) => th(text, tall)),
      commodities.map(({ title }) =>
        th(title, { colspan: 3, scope: "colgroup", class: "group first" }),
      ),
    ),
    h(
      "tr",
      null,
      commodities.map(() => [th("Off", FIRST), th("On", NUMERIC), th("Aboard", NUMERIC)]),
    ),
  ];
  const row = (visit, index) => {
    const elsewhere = visit.stop && visit.stop !== visit.location;
    const place = [
      visit.stop ?? visit.location,
      elsewhere && h("small", null, ` at ${visit.location}`),
    ];
    const waits = visit.waiting > 0 && h("small", null, ` waits ${problem.span(visit.waiting)}`);
    return h(
      "tr",
      null,
      td(TERMINALS[visit.type] ?? index, { class: "muted order" }),
      td(place, { class: "name" }),
      td(visit.type !== "start" && [problem.moment(visit.arrival), waits]),
      td(visit.type !== "end" && problem.moment(visit.departure)),
      commodities.map(({ id }) => amounts(visit, id)),
    );
  };
  const facts = [
    problem.distance(route.distance),
    route.duration !== null && problem.span(route.duration),
  ];
  return h(
    "article",
    { class: "manifest" },
    h("h3", null, swatch(route), route.name, h("small", null, facts.filter(Boolean).join(" · "))),
    table(`Manifest of ${route.name}`, head, route.visits.map(row)),
  );
}

export function manifests(problem, routes) {
  if (!routes.length) return h("p", { class: "muted" }, "No vehicle is used.");
  return paged(routes, 12, (route) => manifest(problem, route), { class: "stack" });
}

export function leftOut(unassigned) {
  if (!unassigned.length) return h("p", { class: "muted" }, "Every stop is served.");
  const row = ({ stop, reason, detail }) =>
    h(
      "tr",
      null,
      td(stop, { class: "name" }),
      td(h("strong", null, REASONS[reason] ?? reason)),
      td(detail, { class: "prose" }),
    );
  return table(
    "Stops left out",
    h("tr", null, th("Stop"), th("Reason"), th("Detail")),
    unassigned.map(row),
  );
}
