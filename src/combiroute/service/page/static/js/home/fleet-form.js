// The fleet and the depot, where the files do not give them.

import { fill, h } from "../common/dom.js";
import { memory } from "../common/memory.js";
import { stopsSignature } from "./table-preview.js";

const answers = memory("fleets");
const LOADS = ["delivery", "pickup", "amount"];
const OWN_FIELDS = ["depot", "speed"];
const TYPING_PAUSE_MS = 700;
const NUMBER = { type: "number", min: 0, step: "any" };

const hasVehicles = (previews) => previews.some(({ role }) => role === "vehicles");
const answersFor = (previews) => new Map(answers.get(stopsSignature(previews)));

/** Each is [name, label, attributes]. But for the depot and the speed, a name is a vehicles column. */
function questions(previews, { travel, distance_unit: unit }) {
  const loads = previews
    .flatMap(({ columns }) => columns)
    .filter((it) => LOADS.includes(it.meaning));
  const capacity = (it) => (it ? [`capacity_${it}`, `Capacity (${it})`] : ["capacity", "Capacity"]);
  const capacities = [...new Set(loads.map(({ commodity }) => commodity))].map(capacity);
  const fleet = [
    ["count", "Vehicles", { type: "number", min: 1 }],
    ...capacities.map((question) => [...question, NUMBER]),
    ["shift_from", "Shift from", { placeholder: "e.g. 08:00" }],
    ["shift_to", "Shift to", { placeholder: "e.g. 17:00" }],
  ];
  return [
    ...(hasVehicles(previews) ? [] : fleet),
    ...(travel === "roads" ? [] : [["speed", `Speed (${unit}/h)`, NUMBER]]),
    ["depot", "Depot", { placeholder: "A row's id, or 52.52, 13.40", dir: "auto" }],
  ];
}

/** The `fleet`, `depot` and `speed` fields of POST /v1/convert. */
export function fleetFields(previews, settings) {
  if (!stopsSignature(previews)) return [];
  const given = answersFor(previews);
  const field = (name) =>
    OWN_FIELDS.includes(name) ? [name, given.get(name)] : ["fleet", `${name}=${given.get(name)}`];
  return questions(previews, settings)
    .map(([name]) => name)
    .filter((name) => given.get(name))
    .map(field);
}

export function fleetForm(onChange) {
  const element = h("form", { class: "fleet-form", hidden: true, "aria-label": "Fleet and depot" });
  let [shown, signature, timer] = [];

  element.onsubmit = (event) => event.preventDefault();
  element.onchange = ({ target }) => take(target);
  // Waiting for the field to be left would have the click on Solve find the button disabled.
  element.oninput = ({ target }) => {
    clearTimeout(timer);
    timer = setTimeout(() => take(target), TYPING_PAUSE_MS);
  };

  function take({ name, value }) {
    const given = new Map(answers.get(signature));
    if ((given.get(name) ?? "") === value.trim()) return;
    answers.set(signature, [...given.set(name, value.trim())]);
    onChange();
  }

  /** `wanted` names the fields that would mend a refusal. */
  function show(previews, settings, wanted) {
    const isAsked = OWN_FIELDS.some((name) => wanted.includes(name));
    const isInUse = fleetFields(previews, settings).length > 0;
    element.hidden = !stopsSignature(previews) || (hasVehicles(previews) && !isAsked && !isInUse);
    if (element.hidden) return;
    signature = stopsSignature(previews);
    const asked = questions(previews, settings);
    // Building it anew while someone types would lose what they have typed.
    if (shown !== (shown = JSON.stringify([signature, asked]))) build(asked, answersFor(previews));
    for (const input of element.elements) {
      input.ariaInvalid = wanted.includes(input.name === "count" ? "fleet" : input.name);
    }
  }

  function build(asked, given) {
    const focused = element.contains(document.activeElement) && document.activeElement;
    const field = ([name, label, attributes]) => {
      const input =
        focused?.name === name
          ? focused
          : h("input", { ...attributes, name, value: given.get(name) });
      return h("label", { class: name === "depot" ? "field wide" : "field" }, label, input);
    };
    fill(element, h("h3", null, "Your fleet and depot"), asked.map(field));
    if (focused) focused.focus();
  }
  return { element, show };
}
