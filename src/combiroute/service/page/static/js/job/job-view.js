// One job: its progress while it runs, its plan, and the changes made to that by hand.

import { changeBar } from "../edit/change-bar.js";
import { bdi, fill, h } from "../common/dom.js";
import { Editor } from "../edit/editor.js";
import { follow } from "../common/follow.js";
import { jobActions } from "./job-actions.js";
import { announce, changeLine, statusLine, statusNotices } from "./job-status.js";
import { lastChanges, linkTo, readChanges, writeChanges } from "../edit/link.js";
import { errorNotice, notice, warningList } from "../common/notices.js";
import { PlanPanel } from "../plan/plan-panel.js";
import { progressChart } from "./progress-chart.js";
import { isLive } from "../common/words.js";

function build(root, id, problem, changesInLink, signal) {
  const name = problem.request.name || "Untitled plan";
  const status = h("div", { class: "status", role: "status" });
  const [notices, warnings, failure] = [0, 1, 2].map(() => h("div", { class: "stack" }));
  const onError = (error) => fill(failure, error && errorNotice(error));
  const actions = jobActions(id, problem, onError);
  const progress = progressChart(id, problem);
  const panel = new PlanPanel(problem, signal);
  const summary = h("div", { class: "card summary" }, panel.figures, progress.element);
  const title = h("div", { class: "title" }, h("h1", null, bdi(name)), status);
  const heading = h("div", { class: "bar" }, title, actions.element);
  const parts = [heading, failure, notices, warnings, summary, panel.overview];
  document.title = `${name} · Combiroute`;
  fill(root, h("div", { class: "workspace" }, parts), panel.details);
  let state, editor, bar;

  function show() {
    const plan = editor?.plan ?? state.result;
    const earlier = editor && !editor.step && !editor.isChanged && lastChanges.get(id);
    const resume = earlier && h("a", { href: linkTo(id, earlier) }, "Open the changed plan");
    announce(status, editor?.isChanged ? changeLine(editor) : statusLine(state));
    announce(notices, [
      !editor?.isChanged && statusNotices(state),
      resume && notice("plain", "You have changed this plan by hand. ", resume),
    ]);
    announce(
      warnings,
      warningList(plan?.warnings ?? problem.request.warnings ?? [], { brief: true }),
    );
    actions.update(state.job, plan, editor);
    progress.update(state.job);
    bar?.update();
    panel.figures.hidden = panel.overview.hidden = panel.details.hidden = !plan;
    summary.hidden = !plan && !isLive(state.job);
    if (plan && (plan !== panel.plan || editor)) panel.show(plan, editor);
  }

  function onChange() {
    if (signal.aborted) return;
    const changes = writeChanges(problem, editor.changes);
    history.replaceState(null, "", linkTo(id, changes));
    if (editor.step) lastChanges.set(id, changes);
    onError(null);
    show();
  }

  return async (next) => {
    state = next;
    if (isLive(state.job) || !state.result) return show();
    editor = new Editor(problem, state.result, { onChange, onError });
    bar = changeBar(editor, signal);
    summary.append(bar.element);
    await editor.open(readChanges(problem, changesInLink));
  };
}

export function jobView(root, id, changesInLink, signal) {
  let update;
  return follow(id, signal, (state) => {
    update ??= build(root, id, state.problem, changesInLink, signal);
    return update(state);
  });
}
