// Each vehicle's day: travelling, waiting and working at stops.

import { bdi, h, paged, percent, svg, swatch } from "../common/dom.js";
import { largest, smallest } from "../common/extremes.js";

const TICK_SECONDS = [60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, 86400];
const MOST_TICKS = 8;
const LEAST_LABEL_SHARE = 0.03;
const KINDS = {
  travel: "Travelling",
  work: "At a stop",
  setup: "Setting up",
  wait: "Waiting",
  reload: "Reloading",
  break: "Break",
  late: "Late",
};

const begins = (visit) => visit.arrival + (visit.waiting ?? 0);
const breaksWindow = (route, visit) =>
  route.violations.some(({ code, stop }) => code === "time_window" && stop === visit.stop);

/** From the first departure to the last return, in seconds, or null without times. */
export function timeRange(problem, routes) {
  const timed = routes.filter((route) => route.end !== null);
  if (!timed.length) return null;
  const times = timed.flatMap((route) => [route.departure, route.end]);
  return [smallest(times) * problem.seconds, largest(times) * problem.seconds];
}

function ticks(problem, [from, to]) {
  const least = (to - from) / MOST_TICKS;
  const step = TICK_SECONDS.find((seconds) => seconds >= least) ?? Math.ceil(least / 86400) * 86400;
  const offset = problem.start || 0;
  const first = Math.ceil((from + offset) / step) * step - offset;
  const length = Math.floor((to - first) / step) + 1;
  return Array.from({ length }, (_, index) => (first + index * step) / problem.seconds);
}

/** The route's spans of time by kind, in the order of drawing. */
function spansOf(route) {
  const ofType = (type) => route.visits.filter((visit) => visit.type === type);
  const stops = ofType("stop");
  const whole = (visit) => [begins(visit), visit.departure];
  const spans = {
    travel: [[route.departure, route.end]],
    wait: route.visits.map((visit) => [visit.arrival, begins(visit)]),
    work: stops.map(whole),
    setup: stops.map((visit) => [begins(visit), begins(visit) + (visit.setup ?? 0)]),
    reload: ofType("reload").map(whole),
    break: ofType("break").map(whole),
    late: stops.filter((visit) => visit.late > 0 || breaksWindow(route, visit)).map(whole),
  };
  for (const kind of ["wait", "setup"]) spans[kind] = spans[kind].filter(([from, to]) => to > from);
  return Object.entries(spans).filter(([, all]) => all.length);
}

function lane(problem, route, x, grid) {
  const stops = route.visits.filter((visit) => visit.type === "stop");
  const block = (from, to) => `M${x(from)},0H${x(to)}V1H${x(from)}z`;
  const blocks = ([kind, spans]) =>
    svg("path", { class: kind, d: spans.map((span) => block(...span)).join("") });
  const label = (visit, index) => {
    const room = (stops[index + 1] ? x(begins(stops[index + 1])) : 1) - x(begins(visit));
    const style = { left: percent(x(begins(visit))), "max-width": percent(room) };
    const title = `${visit.stop}: ${problem.period(visit.arrival, visit.departure)}`;
    return (
      room >= LEAST_LABEL_SHARE * (visit.stop.length > 2 ? 2 : 1) &&
      h("span", { style, title }, bdi(visit.stop))
    );
  };
  const labels = stops.map(label).filter(Boolean);
  const hours = problem.period(route.departure, route.end);
  return h(
    "div",
    { class: "lane", style: { "--colour": route.colour } },
    h("div", null, h("strong", null, swatch(route), bdi(route.name)), h("small", null, hours)),
    h(
      "div",
      { class: "strip" },
      grid(),
      svg(
        "svg",
        { viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": "true" },
        spansOf(route).map(blocks),
      ),
      labels.length >= stops.length / 2 && labels,
    ),
  );
}

export function timeline(problem, routes, range = timeRange(problem, routes)) {
  const timed = routes.filter((route) => route.end !== null);
  if (!timed.length) {
    const why = routes.length
      ? "Give the vehicles a speed to see their times."
      : "No vehicle is used.";
    return h("p", { class: "muted" }, why);
  }
  const x = (time) => (time * problem.seconds - range[0]) / (range[1] - range[0] || 1);
  const marks = ticks(problem, range);
  const at = (time) => ({ style: { left: percent(x(time)) } });
  const grid = () => marks.map((time) => h("i", at(time)));
  const axis = h(
    "div",
    { class: "axis" },
    marks.map((time) => h("span", at(time), problem.moment(time))),
  );
  const shown = new Set(timed.flatMap((route) => spansOf(route).map(([kind]) => kind)));
  const key = Object.entries(KINDS).filter(([kind]) => shown.has(kind));
  return h(
    "div",
    { class: "timeline" },
    h("div", { class: "lane", "aria-hidden": "true" }, h("div"), axis),
    paged(timed, 40, (route) => lane(problem, route, x, grid)),
    h(
      "p",
      { class: "key muted" },
      key.map(([kind, text]) => h("span", { class: kind }, text)),
    ),
  );
}
