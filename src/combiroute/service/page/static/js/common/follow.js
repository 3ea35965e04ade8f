// Follows a job until it ends, or until `signal` says that its view is gone.

import { getJob, getRequest, getResult } from "./api.js";
import { Problem } from "../plan/plan.js";
import { isLive } from "./words.js";

const POLL_MS = 300;
const RETRY_MS = 1500;
// A large result takes a while to fetch and draw, so it is refreshed less often.
const RESULT_MS_PER_STOP = 1.5;

const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const isPassing = (error) => error.status === 0 || error.status >= 500;

/** `onChange` gets {problem, job, result, outage}. `result` is the same object until it changes. */
export async function follow(id, signal, onChange) {
  const state = { problem: new Problem(await getRequest(id)), job: await getJob(id), result: null };
  let fetched = { at: -Infinity };

  async function refresh() {
    const job = await getJob(id);
    const version = JSON.stringify([job.progress?.value, job.progress?.lower_bound]);
    const due = performance.now() - fetched.at > state.problem.stops.size * RESULT_MS_PER_STOP;
    const isFirstPlan = state.result?.objective.value === null && job.progress?.value !== null;
    const mayDiffer = version !== fetched.version || job.progress?.value === null;
    if (!isLive(job) || (job.progress && (due || isFirstPlan) && mayDiffer)) {
      const result = await getResult(id);
      if (JSON.stringify(result) !== JSON.stringify(state.result)) state.result = result;
      fetched = { at: performance.now(), version };
    }
    state.job = job;
  }

  while (!signal.aborted) {
    state.outage = await refresh().catch((error) => {
      if (!isPassing(error)) throw error;
      return error;
    });
    if (signal.aborted) return;
    await onChange(state);
    if (!state.outage && !isLive(state.job)) return;
    await pause(state.outage ? RETRY_MS : POLL_MS);
  }
}
