// The plan as tables: what each vehicle does where, and what nobody does.

import { NUMERIC, bdi, h, paged, pagedTable, swatch, td, th } from "../common/dom.js";
import { REASONS, VISIT_TYPES, choices, stopRemarks, timeRemarks } from "./remarks.js";
import { entry, placeOf } from "./routes.js";
import { amount, sentence } from "../common/words.js";

const FIRST = { class: "numeric first" };

function amounts(visit, id) {
  const [off, on, load] = [visit.off, visit.on, visit.load].map((it) => entry(it, id));
  return [
    td(off > 0 && amount(off), FIRST),
    td(on > 0 && amount(on), NUMERIC),
    td(visit.type !== "end" && h("strong", null, amount(load)), NUMERIC),
  ];
}

function manifest(problem, route) {
  const commodities = problem.commodities.filter(({ title }) =>
    route.measures.some((it) => it.title === title),
  );
  const tall = { rowspan: 2 };
  const head = [
    h(
      "tr",
      null,
      ["#", "Place", "Arrive", "Leave"].map((text) => th(text, tall)),
      commodities.map(({ title }) =>
        th(bdi(title), { colspan: 3, scope: "colgroup", class: "group first" }),
      ),
    ),
    h(
      "tr",
      null,
      commodities.map(() => [th("Off", FIRST), th("On", NUMERIC), th("Aboard", NUMERIC)]),
    ),
  ];
  const row = (visit) => {
    const elsewhere = visit.stop && visit.stop !== visit.location;
    const place = [
      bdi(placeOf(visit)),
      elsewhere && h("small", null, " at ", bdi(visit.location)),
      h("span", { class: "remarks" }, stopRemarks(problem, visit.stop)),
    ];
    return h(
      "tr",
      { class: (visit.type === "reload" || visit.type === "break") && "pause" },
      td(visit.order ?? VISIT_TYPES[visit.type], { class: "muted order" }),
      td(place, { class: "name" }),
      td(visit.type !== "start" && [problem.moment(visit.arrival), timeRemarks(problem, visit)]),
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
    h(
      "h3",
      null,
      swatch(route),
      bdi(route.name),
      h("small", null, facts.filter(Boolean).join(" · ")),
    ),
    choices(route),
    route.violations.map((violation) => h("p", { class: "error-text" }, violation.detail)),
    pagedTable(`Manifest of ${route.name}`, head, route.visits, row),
  );
}

export function manifests(problem, routes) {
  if (!routes.length) return h("p", { class: "muted" }, "No vehicle is used.");
  return paged(routes, 12, (route) => manifest(problem, route), h("div", { class: "stack" }));
}

export function leftOut(problem, unassigned) {
  if (!unassigned.length) return h("p", { class: "muted" }, "Every stop is served.");
  const row = ({ stop, reason, detail }) =>
    h(
      "tr",
      null,
      td([bdi(stop), stopRemarks(problem, stop)], { class: "name" }),
      td(h("strong", null, REASONS[reason] ?? reason)),
      td(sentence({ stop, detail }), { class: "prose" }),
    );
  return pagedTable(
    "Stops left out",
    h("tr", null, th("Stop"), th("Reason"), th("Detail")),
    unassigned,
    row,
  );
}
