// The second step: what to aim for, and for how long.

import { h } from "../common/dom.js";
import { OBJECTIVES } from "../common/words.js";

const LONGEST = Number(document.body.dataset.longestTimeLimit);
const HAS_ROADS = Boolean(document.body.dataset.hasRoads);
const DEGREES = ["lat", "coordinates"];
const USUAL_SECONDS = Math.min(10, LONGEST);

function objectiveChoice([value, { title, hint }]) {
  const radio = h("input", {
    type: "radio",
    name: "objective",
    value,
    checked: value === "distance",
  });
  const words = h("span", null, h("strong", null, title), h("span", { class: "muted" }, hint));
  return h("label", { class: "choice" }, radio, words);
}

/** `onTravel` is called when roads are chosen or given up, which changes what tables must hold. */
export function solveForm(headline, onSubmit, onTravel) {
  const roads = h("input", { type: "checkbox", name: "roads", onchange: onTravel });
  const roadsChoice = h(
    "label",
    { class: "check", hidden: !HAS_ROADS },
    roads,
    "Drive on real roads",
  );
  const seconds = { type: "number", name: "seconds", step: "any", required: true };
  const button = h("button", { class: "primary large", disabled: true }, "Solve");
  const element = h(
    "form",
    { class: "card stack", onsubmit: (event) => (event.preventDefault(), onSubmit()) },
    h("h2", { "data-step": 2 }, "What matters most"),
    h(
      "div",
      { class: "choices", role: "radiogroup", "aria-label": "Objective" },
      Object.entries(OBJECTIVES).map(objectiveChoice),
    ),
    h(
      "div",
      { class: "fields" },
      h("label", { class: "field" }, "Name", h("input", { name: "title", maxlength: 1000 })),
      h(
        "label",
        { class: "field" },
        "Time limit (s)",
        h("input", { ...seconds, min: 0.01, max: LONGEST, value: USUAL_SECONDS }),
      ),
    ),
    h(
      "label",
      { class: "check" },
      h("input", { type: "checkbox", name: "all" }),
      "Use every vehicle",
    ),
    roadsChoice,
    headline,
    button,
  );
  const fields = element.elements;
  const touched = new Set();
  let wantsRoads;
  roads.oninput = () => (wantsRoads = roads.checked);
  element.addEventListener("input", (event) => touched.add(event.target.name));

  return {
    element,
    enable: (enabled) => (button.disabled = !enabled),

    onRoads: () => roads.checked,

    newFiles() {
      roads.checked = false;
      roadsChoice.hidden = !HAS_ROADS;
    },

    /** What the person has chosen already stays. A table cannot ask for roads, so it gets them. */
    prefill({ request, error, tables }, isOwnTable) {
      if (!request) {
        const lacksTimes = error.errors.some(({ setting }) => setting === "speed");
        const inDegrees = tables.some(({ columns }) =>
          columns.some((it) => DEGREES.includes(it.meaning)),
        );
        if (HAS_ROADS && lacksTimes && inDegrees) roads.checked = wantsRoads ?? true;
        return;
      }
      const inDegrees = request.locations.every(({ lat }) => typeof lat === "number");
      roadsChoice.hidden = !HAS_ROADS || !inDegrees || Boolean(request.matrices);
      const wanted = wantsRoads ?? (isOwnTable || request.travel === "roads");
      roads.checked = wanted && !roadsChoice.hidden;
      if (!touched.has("title")) fields.title.value = request.name ?? "";
      if (!touched.has("objective")) fields.objective.value = request.objective ?? "distance";
      if (!touched.has("all")) fields.all.checked = request.use_all_vehicles ?? false;
      if (!touched.has("seconds")) {
        fields.seconds.value = request.options?.time_limit_seconds ?? USUAL_SECONDS;
      }
    },

    applyTo: (request) => ({
      ...request,
      name: fields.title.value.trim() || null,
      objective: fields.objective.value,
      use_all_vehicles: fields.all.checked,
      ...(!roadsChoice.hidden && { travel: roads.checked ? "roads" : "straight" }),
      options: { ...request.options, time_limit_seconds: Number(fields.seconds.value) },
    }),
  };
}
