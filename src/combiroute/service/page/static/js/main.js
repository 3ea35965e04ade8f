// Shows the view that the address names: #/, #/jobs, #/jobs/ID, #/jobs/ID/changes/… or #/compare/ID/ID.

import { compareView } from "./job/compare-view.js";
import { fill, h } from "./common/dom.js";
import { homeView } from "./home/home-view.js";
import { jobView } from "./job/job-view.js";
import { errorNotice } from "./common/notices.js";
import { recentJobs } from "./home/recent-jobs.js";

const main = document.querySelector("main");
let leaving = new AbortController();

function open(root, signal) {
  const [name, ...ids] = location.hash.split("/").slice(1);
  if (name === "jobs" && ids[0]) return jobView(root, ids[0], ids[2], signal);
  if (name === "compare" && ids.length === 2) return compareView(root, ids, signal);
  if (name !== "jobs") return homeView(root, signal);
  document.title = "Recent plans · Combiroute";
  return fill(root, h("h1", null, "Recent plans"), recentJobs(50, signal));
}

async function show() {
  leaving.abort();
  leaving = new AbortController();
  document.title = "Combiroute";
  const root = h("div", { class: "stack" }, h("p", { class: "muted" }, "Loading…"));
  fill(main, root);
  try {
    await open(root, leaving.signal);
  } catch (error) {
    fill(root, errorNotice(error), h("p", null, h("a", { href: "#/" }, "Start a new plan")));
  }
}

addEventListener("hashchange", () => {
  show();
  main.focus({ preventScroll: true });
  scrollTo(0, 0);
});
show();
