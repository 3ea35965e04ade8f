// The best plan's value and the proven bound, closing in on each other.

import { fill, h, svg } from "../common/dom.js";
import { largest, smallest } from "../common/extremes.js";
import { UNKNOWN, gapPercent, isLive, isWide, number } from "../common/words.js";

// The service keeps only the latest figures, so the page remembers what it has seen of each job.
const histories = new Map();

function steps(samples, field, x, y, now) {
  const known = samples.filter((sample) => sample[field] !== null);
  return known.flatMap((sample, index) => {
    const until = known[index + 1]?.seconds ?? now;
    return [sample.seconds, until].map((time) => `${x(time)},${y(sample[field])}`);
  });
}

function drawing(samples, now, span) {
  const values = samples.flatMap((s) => [s.value, s.lower_bound]).filter((v) => v !== null);
  const [low, high] = [smallest(values), largest(values)];
  const x = (seconds) => (100 * seconds) / span;
  const y = (value) => (high > low ? 94 - (88 * (value - low)) / (high - low) : 50);
  const both = samples.filter((sample) => sample.value !== null && sample.lower_bound !== null);
  const gap = [
    ...steps(both, "value", x, y, now),
    ...steps(both, "lower_bound", x, y, now).reverse(),
  ];
  return svg(
    "svg",
    { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("polygon", { class: "gap", points: gap.join(" ") }),
    svg("polyline", { class: "best", points: steps(samples, "value", x, y, now).join(" ") }),
    svg("polyline", { class: "bound", points: steps(samples, "lower_bound", x, y, now).join(" ") }),
  );
}

function readings(problem, { value = null, lower_bound = null, gap = null }) {
  const reading = (kind, term, text) =>
    h("div", { class: kind }, h("dt", null, term), h("dd", null, text));
  return h(
    "dl",
    null,
    reading("best", "Best plan", problem.value(value)),
    reading("bound", "Proven so far", lower_bound ? `≥ ${problem.value(lower_bound)}` : UNKNOWN),
    !isWide(gap) && reading("gap", "Gap", gap ? gapPercent(gap) : "none"),
  );
}

function clock(job, samples, now, limit) {
  if (job.status === "queued") return "Waiting for a solver…";
  if (job.stage) return "The time limit begins once the roads are known";
  const best = samples.at(-1)?.value ?? null;
  const found = best === null ? now : samples.find(({ value }) => value === best).seconds;
  const unimproved =
    now - found >= 1 ? `, unimproved for ${number(Math.floor(now - found))} s` : "";
  return `${number(Math.round(now))} s of ${number(limit)} s${unimproved}`;
}

export function progressChart(id, problem) {
  const element = h("section", { class: "progress", "aria-label": "Progress" });
  const limit = problem.request.options?.time_limit_seconds ?? 10;
  const samples = histories.get(id) ?? histories.set(id, []).get(id);

  function update(job) {
    const { progress } = job;
    if (progress && progress.seconds > (samples.at(-1)?.seconds ?? -1)) {
      samples.push({ ...progress, seenAt: performance.now() });
    }
    element.hidden = !isLive(job);
    if (element.hidden) return histories.delete(id);
    const latest = samples.at(-1);
    const since = latest ? (performance.now() - latest.seenAt) / 1000 : 0;
    const now = latest ? Math.max(latest.seconds, Math.min(latest.seconds + since, limit)) : 0;
    // A long limit would squeeze the first seconds, where most happens, into the corner.
    const span = Math.max(Math.min(limit, Math.max(10, 1.5 * now)), now);
    const caption = h("figcaption", null, clock(job, samples, now, limit));
    const chart = h("figure", null, drawing(samples, now, span), caption);
    fill(element, readings(problem, progress ?? {}), chart);
  }
  return { element, update };
}
