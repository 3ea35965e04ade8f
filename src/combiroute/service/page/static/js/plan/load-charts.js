// Each compartment's load on each leg, against its capacity.

import { bdi, h, paged, percent, svg, swatch } from "../common/dom.js";
import { choices } from "./remarks.js";
import { placeOf } from "./routes.js";
import { amount } from "../common/words.js";

const MOST_LABELLED = 10;
const MOST_SPACED = 60;

const heightOf = ({ capacity, peak }) => Math.max(capacity, peak);

/** One path for all bars, so that a route of thousands of stops costs no more than a short one. */
function bars(measure) {
  const { visits, loads, peak, isOver } = measure;
  const space = loads.length <= MOST_SPACED ? 0.08 : 0;
  const bar = (load, i) => `M${i + space},1v${-load / heightOf(measure)}h${1 - 2 * space}V1z`;
  const path = (kind, parts) => svg("path", { class: kind, d: parts.join("") });
  const barsOf = (shown) => loads.map((load, i) => (shown(load) ? bar(load, i) : ""));
  return svg(
    "svg",
    { viewBox: `0 0 ${loads.length} 1`, preserveAspectRatio: "none" },
    path(
      "load",
      barsOf((load) => load < peak),
    ),
    path(
      "peak",
      barsOf((load) => load === peak),
    ),
    path("over", barsOf(isOver)),
    path(
      "reloads",
      visits.map(({ type }, i) => (type === "reload" ? `M${i},0V1` : "")),
    ),
    path("capacity", [`M0,${1 - measure.capacity / heightOf(measure)}H${loads.length}`]),
  );
}

function labels(measure) {
  const { loads, peak, isOver } = measure;
  const label = (load) => {
    const share = load / heightOf(measure);
    const kind =
      share > 0.25 ? (load === peak || isOver(load) ? "inside on-peak" : "inside") : null;
    return h(
      "span",
      null,
      h("span", { class: kind, style: { bottom: percent(share) } }, amount(load)),
    );
  };
  return h("div", { class: "values" }, loads.map(label));
}

function chart(route, measure) {
  const { title, capacity, visits, loads, peak, isOver } = measure;
  const labelled = loads.length <= MOST_LABELLED;
  const fullest = placeOf(visits[loads.indexOf(peak)]);
  const reading = `peak ${amount(peak)} of ${amount(capacity)}`;
  const description = `${route.name}, ${title}: ${reading}, on leaving ${fullest}`;
  const named = labelled ? visits : [visits[0], visits.at(-1)];
  const plot = h("div", { class: "plot", role: "img", "aria-label": description }, bars(measure));
  if (labelled) plot.append(labels(measure));
  plot.onpointermove = ({ clientX }) => {
    const { left, width } = plot.getBoundingClientRect();
    const index = Math.min(
      Math.max(Math.floor(((clientX - left) / width) * loads.length), 0),
      loads.length - 1,
    );
    plot.title = `Leaving ${placeOf(visits[index])}: ${amount(loads[index])}`;
  };
  return h(
    "figure",
    null,
    h(
      "figcaption",
      { class: "bar" },
      h("span", null, bdi(title)),
      h("span", { class: isOver(peak) ? "error-text" : "muted" }, reading),
    ),
    plot,
    h(
      "div",
      { class: labelled ? "places" : "places ends", "aria-hidden": "true" },
      named.map((visit) => h("span", { title: placeOf(visit) }, bdi(placeOf(visit)))),
    ),
  );
}

export function loadCharts(routes) {
  const loaded = routes.filter((route) => route.measures.length);
  if (!loaded.length) return h("p", { class: "muted" }, "This plan carries no loads.");
  const row = (route) =>
    h(
      "article",
      { class: "loads", style: { "--colour": route.colour } },
      h("header", null, h("h3", null, swatch(route), bdi(route.name)), choices(route)),
      h(
        "div",
        null,
        route.measures.map((measure) => chart(route, measure)),
      ),
    );
  const key = "What is on board on leaving each place. The dashed line is the capacity.";
  const reloads = loaded.some((route) => route.reloads?.length) && " An upright line is a reload.";
  return [h("p", { class: "muted" }, key, reloads), paged(loaded, 12, row)];
}
