// The list of jobs, from which two can be picked for comparison.

import { listJobs } from "../common/api.js";
import { bdi, h, refill } from "../common/dom.js";
import { lastChanges, linkTo } from "../edit/link.js";
import { errorNotice, pill } from "../common/notices.js";
import { isLive, jobState } from "../common/words.js";

const REFRESH_MS = 2000;
const MOST_JOBS = 1000;
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function recentJobs(pageSize, signal) {
  const element = h("section", { class: "card recent", "aria-label": "Recent plans" });
  let limit = pageSize;
  let picked = [];
  let timer;
  const compare = h(
    "button",
    { disabled: true, onclick: () => (location.hash = `#/compare/${picked.join("/")}`) },
    "Compare",
  );

  function pick({ target }) {
    const others = picked.filter((id) => id !== target.value);
    picked = (target.checked ? [...others, target.value] : others).slice(-2);
    for (const box of element.querySelectorAll("input")) box.checked = picked.includes(box.value);
    compare.disabled = picked.length !== 2;
  }

  function row(job) {
    const name = job.name || "Untitled plan";
    const changes = lastChanges.get(job.id);
    const box = {
      type: "checkbox",
      value: job.id,
      checked: picked.includes(job.id),
      onchange: pick,
    };
    return h(
      "li",
      null,
      h("input", { ...box, "aria-label": `Compare ${name}`, "data-key": `pick ${job.id}` }),
      h(
        "span",
        { class: "links" },
        h("a", { href: linkTo(job.id), "data-key": job.id }, bdi(name)),
        changes &&
          h("a", { href: linkTo(job.id, changes), class: "changed" }, "as changed by hand"),
      ),
      pill(jobState(job)),
      h(
        "time",
        { class: "muted", datetime: job.created_at },
        WHEN.format(new Date(job.created_at)),
      ),
    );
  }

  function show({ jobs, next_cursor }) {
    if (!jobs.length)
      return refill(element, h("p", { class: "muted" }, "Your plans will appear here."));
    const older = () => ((limit = Math.min(limit + 50, MOST_JOBS)), load());
    const more = h("button", { class: "quiet", "data-key": "older", onclick: older }, "Show older");
    const hint = h("span", { class: "muted" }, "Tick two to see them side by side.");
    const footer = h(
      "div",
      { class: "actions" },
      compare,
      hint,
      next_cursor && limit < MOST_JOBS && more,
    );
    refill(element, h("ul", null, jobs.map(row)), footer);
    if (jobs.some(isLive)) timer = setTimeout(load, REFRESH_MS);
  }

  function load() {
    clearTimeout(timer);
    if (!signal.aborted) listJobs(limit).then(show, (error) => refill(element, errorNotice(error)));
  }

  compare.dataset.key = "compare";
  load();
  return element;
}
