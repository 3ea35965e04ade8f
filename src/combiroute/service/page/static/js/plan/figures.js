// A plan's totals, and how they differ from another's.

import { h } from "../common/dom.js";
import { count, number } from "../common/words.js";

/** Such as "+3.2 km". Null if the two are the same. */
function difference(now, before, say) {
  if (now === null || before === null || Math.abs(now - before) <= 1e-12 * before) return null;
  const size = Math.abs(now - before);
  return `${now > before ? "+" : "−"}${say(size < 1 ? Number(size.toPrecision(1)) : size)}`;
}

function differences(problem, { summary: now }, { summary: before }) {
  const hasCosts = now.cost !== now.distance;
  return {
    distance: difference(now.distance, before.distance, (it) => problem.distance(it)),
    cost: hasCosts && difference(now.cost, before.cost, (it) => number(it, 2)),
    makespan: difference(now.makespan, before.makespan, (it) => problem.span(it)),
  };
}

/** What a change costs, in words. */
export function costOfChange(problem, plan, before) {
  const { distance, cost, makespan } = differences(problem, plan, before);
  const penalties = ({ objective, summary }) =>
    objective.value === null ? null : objective.value - summary[objective.name];
  const [now, earlier] = [plan, before].map(penalties);
  const skipped = Math.abs(now - earlier) > 1e-6 && difference(now, earlier, (it) => number(it, 2));
  const parts = [
    distance,
    cost && `cost ${cost}`,
    makespan && `last return ${makespan}`,
    skipped && `penalties ${skipped}`,
    difference(plan.summary.stops_served, before.summary.stops_served, (it) => count(it, "stop")),
  ];
  return parts.filter(Boolean).join(", ") || "no change in cost";
}

/** `original` is the solver's plan, which a changed one is measured against. */
export function figures(problem, plan, original = plan) {
  const { summary } = plan;
  const changes = differences(problem, plan, original);
  const figure = (term, value, note, change) =>
    h(
      "div",
      null,
      h("dt", null, term),
      h(
        "dd",
        null,
        value,
        note && h("small", null, ` ${note}`),
        change && h("small", { class: "change", title: "Against the solver's plan" }, change),
      ),
    );
  const zone = problem.isUnixTime(summary.makespan) && "UTC";
  return [
    figure("Total distance", number(summary.distance), problem.distanceUnit, changes.distance),
    summary.cost !== summary.distance &&
      figure("Total cost", number(summary.cost, 2), null, changes.cost),
    summary.makespan !== null &&
      figure("Last return", problem.lastReturn(summary.makespan), zone, changes.makespan),
    figure("Vehicles used", number(summary.vehicles_used), `of ${number(problem.fleetSize)}`),
    figure("Stops served", number(summary.stops_served), `of ${number(problem.stops.size)}`),
  ];
}
