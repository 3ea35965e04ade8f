// Two jobs side by side.

import { NUMERIC, bdi, fill, h, table, td, th } from "../common/dom.js";
import { follow } from "../common/follow.js";
import { announce, statusLine, statusNotices } from "./job-status.js";
import { largest, smallest } from "../common/extremes.js";
import { RouteMap } from "../map/route-map.js";
import { routesOf } from "../plan/routes.js";
import { timeRange, timeline } from "../plan/timeline.js";
import { UNKNOWN, duration, number } from "../common/words.js";

const LETTERS = ["A", "B"];

// `scale` brings the two jobs to one unit, and `difference` says an amount in that unit.
const PLAIN = { scale: () => 1, say: (_, v) => number(v, 2), difference: (_, v) => number(v, 2) };
const DISTANCE = {
  scale: (problem) => problem.kilometres,
  say: (problem, value) => problem.distance(value),
  difference: (problem, km) => problem.distance(km / problem.kilometres),
};
const SPAN = {
  scale: (problem) => problem.seconds,
  say: (problem, value) => problem.span(value),
  difference: (_, seconds) => duration(seconds),
};
const MEASURES = [
  { title: "Total distance", field: "distance", ...DISTANCE },
  { title: "Last return", field: "makespan", ...SPAN, say: (problem, v) => problem.lastReturn(v) },
  { title: "Gap between returns", field: "time_gap", ...SPAN },
  { title: "Spread of arrivals", field: "arrival_spread", ...SPAN },
  { title: "Total cost", field: "cost", ...PLAIN },
  { title: "Vehicles used", field: "vehicles_used", ...PLAIN },
  { title: "Stops served", field: "stops_served", ...PLAIN, moreIsBetter: true },
];

function measureRow({ title, field, scale, say, difference, moreIsBetter }, states) {
  const values = states.map(({ result }) => result?.summary[field] ?? null);
  const [a, b] = values.map((value, side) => (value ?? NaN) * scale(states[side].problem));
  const differs = Math.abs(b - a) > 1e-9 * Math.max(a, b);
  const better = differs ? Number(b < a !== Boolean(moreIsBetter)) : null;
  const cell = (value, side) =>
    td(
      h(
        "span",
        { class: side === better && "better" },
        value === null ? UNKNOWN : say(states[side].problem, value),
      ),
      NUMERIC,
    );
  const share = a > 0 && h("small", null, ` (${number(Math.abs((100 * (b - a)) / a))}%)`);
  const change = differs && [
    b > a ? "+" : "−",
    difference(states[0].problem, Math.abs(b - a)),
    share,
  ];
  const last = td(change || (isNaN(a + b) ? UNKNOWN : "same"), NUMERIC);
  return h("tr", null, th(title, { scope: "row" }), values.map(cell), last);
}

function measures(states) {
  const hasCosts = states.some(({ result }) => result?.summary.cost !== result?.summary.distance);
  const rows = MEASURES.filter(({ field }) => hasCosts || field !== "cost");
  const head = h(
    "tr",
    null,
    th("Measure"),
    [...LETTERS, "Change"].map((text) => th(text, NUMERIC)),
  );
  return table(
    "Comparison",
    head,
    rows.map((measure) => measureRow(measure, states)),
  );
}

function createSide(id, letter, problem, signal) {
  const status = h("div", { class: "status", role: "status" });
  const notices = h("div", { class: "stack" });
  const link = h("a", { href: `#/jobs/${id}` }, bdi(problem.request.name || "Untitled plan"));
  const head = h(
    "div",
    { class: "card stack side" },
    h("h2", { "data-step": letter }, link),
    status,
    notices,
  );
  const map = new RouteMap(problem, signal);
  const times = h("div", { class: "card" });
  const label = h("h2", { "data-step": letter }, "Routes and times");
  return {
    head,
    status,
    notices,
    map,
    times,
    body: h("div", { class: "stack" }, label, map.element, times),
  };
}

/** Both timelines get the same axis, or the eye would be misled. */
function drawPlans(sides, states) {
  const routes = states.map(({ problem, result }) => (result ? routesOf(problem, result) : []));
  const ends = states.flatMap(({ problem }, side) => timeRange(problem, routes[side]) ?? []);
  states.forEach(({ problem, result }, side) => {
    sides[side].map.show(routes[side], result?.unassigned ?? []);
    fill(sides[side].times, timeline(problem, routes[side], [smallest(ends), largest(ends)]));
  });
}

export function compareView(root, ids, signal) {
  document.title = "Comparison · Combiroute";
  const states = [null, null];
  const figures = h("section", { class: "card comparison" });
  let sides, drawn;

  function update() {
    if (!sides) {
      sides = states.map(({ problem }, side) =>
        createSide(ids[side], LETTERS[side], problem, signal),
      );
      const pair = (part) =>
        h(
          "div",
          { class: "pair" },
          sides.map((side) => side[part]),
        );
      fill(root, h("h1", null, "Two plans, side by side"), pair("head"), figures, pair("body"));
    }
    states.forEach((state, side) => {
      announce(sides[side].status, statusLine(state));
      announce(sides[side].notices, statusNotices(state));
    });
    if (drawn?.every((result, side) => result === states[side].result)) return;
    drawn = states.map(({ result }) => result);
    fill(figures, measures(states));
    drawPlans(sides, states);
  }

  const watch = (id, side) =>
    follow(id, signal, (state) => {
      states[side] = state;
      if (states.every(Boolean)) update();
    });
  return Promise.all(ids.map(watch));
}
