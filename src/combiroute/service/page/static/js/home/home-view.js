// From files to a submitted job.

import { submitJob } from "../common/api.js";
import { dataPanel } from "./data-panel.js";
import { fill, h } from "../common/dom.js";
import { isJson, readFiles } from "./intake.js";
import { errorNotice, notice, warningList } from "../common/notices.js";
import { Problem } from "../plan/plan.js";
import { recentJobs } from "./recent-jobs.js";
import { solveForm } from "./solve-form.js";
import { count } from "../common/words.js";

function summary(request) {
  const { stops, fleetSize, commodities } = new Problem(request);
  const loads = commodities.map(({ title }) => title).join(", ");
  const sizes = `${count(stops.size, "stop")} and ${count(fleetSize, "vehicle")}`;
  return notice("good", h("strong", null, "Ready: "), sizes, loads && `, carrying ${loads}`, ".");
}

function createEditor() {
  const feedback = h("div", { class: "stack feedback", "aria-live": "polite" });
  const data = dataPanel(read);
  const form = solveForm(solve);
  let current = {};

  async function read(arriving) {
    const reading = (current = {});
    form.enable(false);
    fill(feedback, notice("plain", "Reading…"));
    try {
      reading.files = await arriving;
      if (!reading.files.length) return fill(feedback);
      Object.assign(reading, await readFiles(reading.files, data.settings()));
      if (reading !== current) return;
      fill(feedback, summary(reading.request), warningList(reading.warnings));
      form.prefill(reading.request);
      form.enable(true);
    } catch (error) {
      if (reading === current) report(error);
    }
  }

  async function solve() {
    const { files, request } = current;
    const chosen = form.applyTo(request);
    form.enable(false);
    try {
      location.hash = `#/jobs/${(await submitJob(chosen)).id}`;
    } catch (error) {
      report(error.status === 422 && !isJson(files[0]) ? await byRow(error, chosen) : error);
    }
    form.enable(Boolean(current.request));
  }

  /** An objective may need what the tables lack, such as speeds. Converting again finds the rows. */
  function byRow(error, { objective }) {
    const again = readFiles(current.files, { ...data.settings(), objective });
    return again.then(
      () => error,
      (located) => located,
    );
  }

  function report(error) {
    fill(feedback, errorNotice(error));
    feedback.scrollIntoView({ block: "nearest" });
  }

  return h("div", { class: "editor" }, data.element, form.element, feedback);
}

// It outlives the view, so that coming back from a plan finds the same files and choices.
let editor;

export function homeView(root, signal) {
  editor ??= createEditor();
  const lead = "Deliveries and pickups in one trip, with every compartment checked on every leg.";
  fill(
    root,
    h("div", null, h("h1", null, "Plan your routes"), h("p", { class: "muted lead" }, lead)),
    editor,
    h("h2", { class: "section-title" }, "Recent plans"),
    recentJobs(6, signal),
  );
}
