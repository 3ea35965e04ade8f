// Figures and statuses as a person would say them.

export const OBJECTIVES = {
  distance: { title: "Least distance", hint: "The shortest in total", proven: "Proven shortest" },
  makespan: {
    title: "Earliest finish",
    hint: "Everyone back soonest",
    proven: "Proven earliest finish",
  },
  cost: { title: "Least cost", hint: "By the vehicles' own rates", proven: "Proven cheapest" },
};
export const UNKNOWN = "–";
// Past this, a gap says more about the bound than about the plan.
const WIDE_GAP = 0.05;
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]/;

/** A name for use in a sentence, whose direction must not spill over into the other words. */
export const isolate = (name) => (RIGHT_TO_LEFT.test(name) ? `\u2068${name}\u2069` : name);

/** The service's sentence about a stop. */
export const sentence = ({ detail, stop }) =>
  stop ? detail.replace(stop, () => isolate(stop)) : detail;

const formats = [0, 1, 2, 3].map(
  (digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }),
);
const smallFormat = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });

export function number(value, decimals = 1) {
  if (value === null || value === undefined) return UNKNOWN;
  return (Math.abs(value) < 1 ? smallFormat : formats[decimals]).format(value);
}

export const amount = (value) => number(value, 3);
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const twoDigits = (n) => String(n).padStart(2, "0");

export function duration(seconds) {
  if (seconds === null) return UNKNOWN;
  if (seconds > 0 && seconds < 60) return `${number(seconds, 0)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${number(Math.floor(minutes / 60))} h ${twoDigits(minutes % 60)} min`;
}

/** Rounded up, as rounding down would claim more than is proven. */
export const gapPercent = (gap) => `${Math.max(Math.ceil(gap * 1000 - 1e-9), 1) / 10}%`;

export const isWide = (gap) => gap === null || gap > WIDE_GAP;

/** Of a result, or of a changed plan's evaluation, which proves nothing about other plans. */
export function verdict({ status, objective, unassigned, violations }, running = false) {
  if (violations?.length) {
    return { tone: "bad", text: `Changed by hand: breaks ${count(violations.length, "rule")}` };
  }
  if (violations) return { tone: "info", text: "Changed by hand: keeps every rule" };
  if (status === "optimal") {
    const counted = "Proven best, counting the penalties of skipped stops";
    return { tone: "good", text: unassigned.length ? counted : OBJECTIVES[objective.name].proven };
  }
  if (status === "infeasible") return { tone: "bad", text: "No plan can meet every rule" };
  if (status === "unknown") {
    if (running) return { tone: "warn", text: "No complete plan yet" };
    return { tone: "bad", text: "No complete plan was found in time" };
  }
  if (isWide(objective.gap)) return { tone: "info", text: "Valid plan" };
  return { tone: "info", text: `Within ${gapPercent(objective.gap)} of the best possible` };
}

export const isLive = (job) => job.status === "queued" || job.status === "running";

/** What can be said of a job without fetching its result. */
export function jobState({ status, stage, progress }) {
  if (status === "queued") return { tone: "plain", text: "Waiting" };
  if (stage === "fetching_roads") return { tone: "info", text: "Fetching road distances" };
  if (status === "running") return { tone: "info", text: "Solving" };
  if (status === "failed") return { tone: "bad", text: "Failed" };
  if (status === "canceled") return { tone: "plain", text: "Stopped" };
  if ((progress?.value ?? null) === null) return { tone: "bad", text: "No complete plan" };
  if (isWide(progress.gap)) return { tone: "info", text: "Valid plan" };
  if (progress.gap === 0) return { tone: "good", text: "Proven best" };
  return { tone: "info", text: `Within ${gapPercent(progress.gap)}` };
}
