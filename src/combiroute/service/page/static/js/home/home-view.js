// From files to a submitted job.

import { submitJob } from "../common/api.js";
import { dataPanel } from "./data-panel.js";
import { fill, h } from "../common/dom.js";
import { fleetFields, fleetForm } from "./fleet-form.js";
import { isJson, readFiles } from "./intake.js";
import { errorNotice, notice, warningList } from "../common/notices.js";
import { Problem } from "../plan/plan.js";
import { recentJobs } from "./recent-jobs.js";
import { solveForm } from "./solve-form.js";
import { columnFields, tablePreview } from "./table-preview.js";
import { count, isolate } from "../common/words.js";

// The headers settle the remembered choices, and those settle which capacities are asked for.
const MOST_READINGS = 4;

function summary(request) {
  const { stops, fleetSize, commodities } = new Problem(request);
  const loads = commodities.map(({ title }) => isolate(title)).join(", ");
  const sizes = `${count(stops.size, "stop")} and ${count(fleetSize, "vehicle")}`;
  return notice("good", h("strong", null, "Ready: "), sizes, loads && `, carrying ${loads}`, ".");
}

/** A file of stops alone is no fault, but the first step. */
function refusal(error) {
  const lacksFleet = error.errors?.length === 1 && error.errors[0].setting === "fleet";
  const next = "Say how many vehicles you have and what they carry, or drop in a vehicles file.";
  return lacksFleet ? notice("info", next) : errorNotice(error);
}

function createEditor() {
  const feedback = h("div", { class: "stack feedback", "aria-live": "polite" });
  const readAgain = () => current.files && read(current.files, current.tables);
  const [preview, fleet] = [tablePreview(readAgain), fleetForm(readAgain)];
  const data = dataPanel(read, [fleet.element, feedback, preview.element]);
  const form = solveForm(solve, readAgain);
  let current = {};

  const context = () => ({ onRoads: form.onRoads(), distanceUnit: data.settings().distance_unit });

  function fieldsFor({ tables }) {
    const settings = { ...data.settings(), travel: form.onRoads() ? "roads" : "" };
    const own = data.holdsExample()
      ? []
      : [...columnFields(tables), ...fleetFields(tables, context())];
    return [...Object.entries(settings), ...own];
  }

  /** Reads until the fields that the answer calls for are those that were sent. */
  async function settle(reading) {
    for (let round = 0, sent; round < MOST_READINGS && reading === current; round++) {
      const fields = fieldsFor(reading);
      if (sent === (sent = JSON.stringify(fields))) return;
      Object.assign(reading, await readFiles(reading.files, fields));
      if (reading === current && reading.request) form.prefill(reading.request, isOwnTable());
      if (isJson(reading.files[0])) return;
    }
  }

  const isOwnTable = () => !data.holdsExample() && !isJson(current.files[0]);

  async function read(arriving, tables = []) {
    const reading = (current = { tables, meanings: current.meanings, warnings: [] });
    form.enable(false);
    feedback.ariaBusy = true;
    if (!tables.length) (fill(feedback, notice("plain", "Reading…")), form.newFiles());
    try {
      reading.files = await arriving;
      if (reading.files.length) await settle(reading);
    } catch (error) {
      Object.assign(reading, { error, request: null });
    }
    if (reading === current) show(reading);
  }

  function show({ request, error, warnings, tables, meanings }) {
    const shown = data.holdsExample() ? [] : tables;
    feedback.ariaBusy = false;
    fill(feedback, error ? refusal(error) : request && summary(request), warningList(warnings));
    fleet.show(shown, context(), error?.errors?.map(({ setting }) => setting) ?? []);
    preview.show(shown, meanings);
    form.enable(Boolean(request));
  }

  async function solve() {
    const { files, request } = current;
    const chosen = form.applyTo(request);
    form.enable(false);
    try {
      location.hash = `#/jobs/${(await submitJob(chosen)).id}`;
    } catch (error) {
      const located = error.status === 422 && !isJson(files[0]) && (await byRow(chosen));
      show({ ...current, error: located || error });
      feedback.scrollIntoView({ block: "nearest" });
    }
    form.enable(Boolean(current.request));
  }

  /** An objective may need what the tables lack, such as speeds. Converting again finds the rows. */
  async function byRow({ objective }) {
    const fields = [...fieldsFor(current), ["objective", objective]];
    return (await readFiles(current.files, fields).catch((error) => ({ error }))).error;
  }

  return h("div", { class: "editor" }, data.element, form.element);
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
