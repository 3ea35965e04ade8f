// One job: its progress while it runs, and its plan.

import { fill, h } from "../common/dom.js";
import { follow } from "../common/follow.js";
import { jobActions } from "./job-actions.js";
import { announce, statusLine, statusNotices } from "./job-status.js";
import { errorNotice, warningList } from "../common/notices.js";
import { planPanel } from "../plan/plan-panel.js";
import { progressChart } from "./progress-chart.js";

function build(root, id, problem, signal) {
  const name = problem.request.name || "Untitled plan";
  const status = h("div", { class: "status", role: "status" });
  const [notices, warnings, failure] = [0, 1, 2].map(() => h("div", { class: "stack" }));
  const actions = jobActions(id, problem, (error) => fill(failure, error && errorNotice(error)));
  const progress = progressChart(id, problem);
  const plan = planPanel(problem, signal);
  const title = h("div", null, h("h1", null, name), status);
  document.title = `${name} · Combiroute`;
  fill(root, h("div", { class: "bar" }, title, actions.element), failure, notices);
  root.append(progress.element, warnings, plan.element);

  let shown = null;
  return (state) => {
    announce(status, statusLine(state));
    announce(notices, statusNotices(state));
    announce(warnings, warningList(state.result?.warnings ?? []));
    actions.update(state.job, state.result);
    progress.update(state.job);
    if (state.result && state.result !== shown) plan.show((shown = state.result));
  };
}

export function jobView(root, id, signal) {
  let update;
  return follow(id, signal, (state) => {
    update ??= build(root, id, state.problem, signal);
    update(state);
  });
}
