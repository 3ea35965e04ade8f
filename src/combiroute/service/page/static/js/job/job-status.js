// Where a job stands, in words.

import { h } from "../common/dom.js";
import { notice, pill } from "../common/notices.js";
import { OBJECTIVES, isLive, jobState, number, verdict } from "../common/words.js";

export function statusLine({ problem, job, result }) {
  const remarks = [OBJECTIVES[problem.objective].title];
  if (job.status === "running") remarks.push("still solving");
  else if (job.status === "canceled") remarks.push("stopped early");
  else if (result && !isLive(job))
    remarks.push(`solved in ${number(Math.max(result.solver.seconds, 0.1).toFixed(1))} s`);
  const state = result ? verdict(result, isLive(job)) : jobState(job);
  return [pill(state), h("span", { class: "muted" }, remarks.join(" · "))];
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
