// Each compartment's load on each leg, against its capacity.

import { h, paged, percent, svg, swatch } from "../common/dom.js";
import { amount } from "../common/words.js";

const MOST_LABELLED = 10;
const MOST_SPACED = 60;

const placeOf = (visit) => visit.stop ?? visit.location;

/** One path for all bars, so that a route of thousands of stops costs no more than a short one. */
function bars({ loads, capacity, peak }) {
  const space = loads.length <= MOST_SPACED ? 0.08 : 0;
  const bar = (load, index) => `M${index + space},1v${-load / capacity}h${1 - 2 * space}V1z`;
  const path = (kind, shown) =>
    svg("path", {
      class: kind,
      d: loads.map((load, i) => (shown(load) ? bar(load, i) : "")).join(""),
    });
  return svg(
    "svg",
    { viewBox: `0 0 ${loads.length} 1`, preserveAspectRatio: "none" },
    path("load", (load) => load < peak),
    path("peak", (load) => load === peak),
  );
}

function labels({ loads, capacity, peak }) {
  const label = (load) => {
    const inside = load / capacity > 0.25;
    const kind = inside ? (load === peak ? "inside on-peak" : "inside") : null;
    return h(
      "span",
      null,
      h("span", { class: kind, style: { bottom: percent(load / capacity) } }, amount(load)),
    );
  };
  return h("div", { class: "values" }, loads.map(label));
}

function chart(route, compartment) {
  const { title, capacity, visits, loads, peak } = compartment;
  const labelled = loads.length <= MOST_LABELLED;
  const fullest = placeOf(visits[loads.indexOf(peak)]);
  const reading = `peak ${amount(peak)} of ${amount(capacity)}`;
  const description = `${route.name}, ${title}: ${reading}, on leaving ${fullest}`;
  const named = labelled ? visits : [visits[0], visits.at(-1)];
  const plot = h(
    "div",
    { class: "plot", role: "img", "aria-label": description },
    bars(compartment),
  );
  if (labelled) plot.append(labels(compartment));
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
      h("span", null, title),
      h("span", { class: "muted" }, reading),
    ),
    plot,
    h(
      "div",
      { class: labelled ? "places" : "places ends", "aria-hidden": "true" },
      named.map((visit) => h("span", { title: placeOf(visit) }, placeOf(visit))),
    ),
  );
}

export function loadCharts(routes) {
  const loaded = routes.filter((route) => route.compartments.length);
  if (!loaded.length) return h("p", { class: "muted" }, "This plan carries no loads.");
  const row = (route) =>
    h(
      "article",
      { class: "loads", style: { "--colour": route.colour } },
      h("h3", null, swatch(route), route.name),
      h(
        "div",
        null,
        route.compartments.map((compartment) => chart(route, compartment)),
      ),
    );
  const key = "What is on board on leaving each place. The dashed line is the capacity.";
  return [h("p", { class: "muted" }, key), paged(loaded, 12, row)];
}
