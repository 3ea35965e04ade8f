// From files to a submitted job.

import { submitJob } from "../common/api.js";
import { dataPanel } from "./data-panel.js";
import { fill, h } from "../common/dom.js";
import { fleetForm } from "./fleet-form.js";
import { isJson, readFiles } from "./intake.js";
import { errorNotice, notice, warningList } from "../common/notices.js";
import { Problem } from "../plan/plan.js";
import { settle } from "./reading.js";
import { recentJobs } from "./recent-jobs.js";
import { solveForm } from "./solve-form.js";
import { stopsSignature, tablePreview } from "./table-preview.js";
import { tableSettings } from "./table-settings.js";
import { count, isolate } from "../common/words.js";

function summary(request) {
  const { stops, fleetSize, commodities } = new Problem(request);
  const loads = commodities.map(({ title }) => isolate(title)).join(", ");
  const sizes = `${count(stops.size, "stop")} and ${count(fleetSize, "vehicle")}`;
  return notice("good", h("strong", null, "Ready: "), sizes, loads && `, carrying ${loads}`, ".");
}

/** What the fleet form has yet to be told is no fault, but the next step. */
function nextStep({ setting, file, column }) {
  if (file && file !== "--fleet") return null;
  if (setting === "fleet" && !file) return "Describe your fleet, or drop in a vehicles file.";
  if (setting === "depot" && column === "start") return "Say where the depot is.";
  return setting === "speed" ? "Give the vehicles a speed." : null;
}

function createEditor() {
  const feedback = h("div", { class: "stack feedback" });
  const headline = h("div", { class: "stack headline", "aria-live": "polite" });
  const readAgain = () => source && read(source);
  const [preview, settings, fleet] = [tablePreview, tableSettings, fleetForm].map((make) =>
    make(readAgain),
  );
  const data = dataPanel(read, [preview.element, settings.element, fleet.element, feedback]);
  const form = solveForm(headline, solve, readAgain);
  const chosen = () => ({ ...settings.values(), travel: form.onRoads() ? "roads" : "" });
  let current = {};
  let [source, latest] = [null, 0];

  /** `from` is a promise of new files, or the reading to go on from. */
  async function read(from) {
    const turn = ++latest;
    source = from;
    form.enable(false);
    headline.ariaBusy = true;
    if (from !== current) fill(headline, notice("plain", "Reading…"));
    let state = {};
    try {
      state = await from;
      const isOwnTable = !state.isExample && state.files.length > 0 && !isJson(state.files[0]);
      if (!state.fields) (form.newFiles(), settings.offer(isOwnTable));
      const onAnswer = (answer) => {
        if (turn === latest && isOwnTable) settings.recall(stopsSignature(answer.tables));
        if (turn === latest) form.prefill(answer, isOwnTable);
        return turn === latest;
      };
      if (state.files.length) state = await settle(state, { settings: chosen, onAnswer });
    } catch (error) {
      state = { ...state, error, request: null, fields: [] };
    }
    if (turn === latest) show((source = current = state));
  }

  function show({ request, error, warnings = [], tables = [], bare = [], meanings, isExample }) {
    const all = error?.errors ?? [];
    const faults = all.filter((fault) => !nextStep(fault));
    const failure = error &&
      (faults.length || !all.length) && { message: error.message, errors: faults };
    const pointer = (tone, text) =>
      h(
        "button",
        { type: "button", class: `notice ${tone}`, onclick: () => feedback.scrollIntoView() },
        text,
      );
    headline.ariaBusy = false;
    fill(
      headline,
      !error && request && summary(request),
      failure
        ? pointer("bad", "The files need mending")
        : error && notice("info", nextStep(all[0])),
      warnings.length > 0 && pointer("warn", `${count(warnings.length, "warning")} to read first`),
    );
    fill(feedback, failure && errorNotice(failure), warningList(warnings));
    preview.show(isExample ? [] : tables, meanings);
    settings.mark([...all, ...warnings]);
    fleet.show(
      isExample ? [] : bare,
      chosen(),
      all.map(({ setting }) => setting),
    );
    form.enable(Boolean(request));
  }

  async function solve() {
    const { files, request } = current;
    const whole = form.applyTo(request);
    form.enable(false);
    try {
      location.hash = `#/jobs/${(await submitJob(whole)).id}`;
    } catch (error) {
      const located = error.status === 422 && !isJson(files[0]) && (await byRow(whole));
      show({ ...current, error: located || error });
      feedback.scrollIntoView({ block: "nearest" });
    }
    form.enable(Boolean(current.request));
  }

  /** An objective may need what the tables lack, such as speeds. Converting again finds the rows. */
  async function byRow({ objective }) {
    const fields = [...current.fields, ["objective", objective]];
    return (await readFiles(current.files, fields).catch((error) => ({ error }))).error;
  }

  return h("div", { class: "editor" }, data, form.element);
}

// It outlives the view, so that coming back from a plan finds the same files and choices.
let editor;

export function homeView(root, signal) {
  editor ??= createEditor();
  const lead = "Deliveries and pickups in one trip, with every compartment checked on every leg.";
  fill(
    root,
    h(
      "div",
      { class: "welcome" },
      h("h1", null, "Plan your routes"),
      h("p", { class: "muted lead" }, lead),
    ),
    editor,
    h("h2", { class: "section-title" }, "Recent plans"),
    recentJobs(6, signal),
  );
}
