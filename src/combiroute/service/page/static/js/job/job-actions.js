// What can be done with a job: stop it, download it, try another objective, delete it.

import { cancelJob, deleteJob, getExport, submitJob } from "../common/api.js";
import { h } from "../common/dom.js";
import { OBJECTIVES, isLive } from "../common/words.js";

const FORMATS = {
  html: "Printable manifests",
  xlsx: "Excel workbook",
  csv: "CSV table",
  geojson: "GeoJSON for maps",
};
const KEEP_DOWNLOAD_MS = 60000;

/** A plain link could not send the API key. */
function download(file, name, format) {
  const href = URL.createObjectURL(file);
  const stem = (name || "plan")
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .slice(0, 60)
    .replace(/^-|-$/g, "");
  h("a", { href, download: `${stem || "plan"}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}

async function compareWith(id, request, objective) {
  const { callback_url: _, ...problem } = request;
  const name = `${(request.name ?? "Plan").slice(0, 900)} · ${OBJECTIVES[objective].title}`;
  location.hash = `#/compare/${id}/${(await submitJob({ ...problem, name, objective })).id}`;
}

async function erase(id) {
  if (!confirm("Delete this plan for good?")) return;
  await deleteJob(id);
  location.hash = "#/";
}

function menu(title, items, summaryClass) {
  const summary = h("summary", { class: `button ${summaryClass}` }, title);
  const close = () => ((element.open = false), summary.focus());
  const element = h(
    "details",
    {
      class: "menu",
      onkeydown: (event) => event.key === "Escape" && close(),
      onfocusout: ({ relatedTarget }) =>
        relatedTarget && !element.contains(relatedTarget) && (element.open = false),
    },
    summary,
    h("div", { onclick: close }, items),
  );
  return element;
}

addEventListener("click", ({ target }) => {
  for (const open of document.querySelectorAll(".menu[open]")) open.open = open.contains(target);
});

export function jobActions(id, { request, objective }, onError) {
  const button = (text, action, attributes) =>
    h("button", { ...attributes, onclick: () => (onError(null), action().catch(onError)) }, text);
  const geographic = request.locations.some((place) => typeof place.lat === "number");
  const formats = Object.entries(FORMATS).filter(([format]) => geographic || format !== "geojson");
  const others = Object.entries(OBJECTIVES).filter(([name]) => name !== objective);

  let changed = null;
  const save = async (format) =>
    changed
      ? download(await changed.export(format), `${request.name ?? "plan"} changed`, format)
      : download(await getExport(id, format), request.name, format);

  const stop = button("Stop and keep the plan", () => cancelJob(id), { class: "primary" });
  const remove = button("Delete", () => erase(id), { class: "quiet" });
  const original = h("a", { href: `#/jobs/${id}` }, "The solver's plan");
  const compare = menu(
    "Compare with",
    [
      others.map(([name, { title }]) => button(title, () => compareWith(id, request, name))),
      h("a", { href: "#/jobs" }, "A recent plan…"),
    ],
    "",
  );
  const downloads = menu(
    "Download",
    formats.map(([format, title]) => button(title, () => save(format))),
    "primary",
  );

  return {
    element: h("div", { class: "actions" }, remove, original, compare, downloads, stop),
    update(job, plan, editor) {
      changed = editor?.isChanged ? editor : null;
      stop.hidden = !isLive(job);
      original.hidden = !changed;
      remove.hidden = isLive(job) || Boolean(changed);
      downloads.hidden = isLive(job) || !plan;
      compare.hidden = downloads.hidden || Boolean(changed);
    },
  };
}
