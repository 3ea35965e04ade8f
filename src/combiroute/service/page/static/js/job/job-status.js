// Where a job stands, in words.

import { h } from "../common/dom.js";
import { costOfChange } from "../plan/figures.js";
import { notice, pill } from "../common/notices.js";
import { OBJECTIVES, count, isLive, isWide, jobState, number, verdict } from "../common/words.js";

const seconds = (value) => `${number(Number(Math.max(value, 0.1).toFixed(1)))} s`;
const line = (state, remarks) => [pill(state), h("span", { class: "muted" }, remarks.join(" · "))];

export function statusLine({ problem, job, result }) {
  const remarks = [OBJECTIVES[problem.objective].title];
  if (job.status === "running" && !job.stage) remarks.push("still solving");
  else if (job.status === "canceled") remarks.push("stopped early");
  else if (result && !isLive(job)) remarks.push(`solved in ${seconds(result.solver.seconds)}`);
  if (result?.status === "feasible" && !isLive(job) && isWide(result.objective.gap)) {
    const [{ unimproved_seconds: unimproved }, { lower_bound: bound }] = [
      result.solver,
      result.objective,
    ];
    if (unimproved >= 0.1) remarks.push(`unimproved for the last ${seconds(unimproved)}`);
    if (bound) remarks.push(`proven so far: no plan can beat ${problem.value(bound)}`);
  }
  return line(result ? verdict(result, isLive(job)) : jobState(job), remarks);
}

export function changeLine({ problem, plan, step, changes }) {
  const last = step && `${step.text}: ${costOfChange(problem, plan, step.before)}`;
  return line(verdict(plan), [last ?? `${count(changes.length, "change")} to the solver's plan`]);
}

export function statusNotices({ job, result, outage }) {
  const unplanned = job.status === "canceled" && !result;
  const partial =
    result && !isLive(job) && result.objective.value === null && result.routes.length > 0;
  const remarks = [result?.explanation, partial && "Shown here is the best partial plan found."];
  return [
    outage && notice("warn", `${outage.message} Trying again…`),
    job.notice && notice("warn", job.notice),
    job.error && notice("bad", job.error.detail),
    unplanned && notice("plain", "It was stopped before there was a plan."),
    remarks.some(Boolean) && notice("warn", remarks.filter(Boolean).join(" ")),
  ];
}

/** Rewrites a live region only when its words change, so that it is not read out again and again. */
export function announce(region, content) {
  const next = h("div", null, content);
  if (next.textContent !== region.textContent) region.replaceChildren(...next.childNodes);
}
