// The fleet and the depot, where the files do not give them.

import { h } from "../common/dom.js";
import { memory } from "../common/memory.js";
import { signatureOf } from "./table-preview.js";

const answers = memory("fleets");
const LOADS = ["delivery", "pickup", "amount"];
const OWN_FIELDS = ["depot", "speed"];
const NUMBER = { type: "number", min: 0, step: "any" };

const stopsIn = (previews) => previews.find(({ role }) => role === "stops");
const hasVehicles = (previews) => previews.some(({ role }) => role === "vehicles");
const answersFor = (previews) => new Map(answers.get(signatureOf(stopsIn(previews))));

/** Each is [name, label, attributes]. But for the depot and the speed, a name is a vehicles column. */
function questions(previews, { onRoads, distanceUnit }) {
  const loads = previews
    .flatMap(({ columns }) => columns)
    .filter((it) => LOADS.includes(it.meaning));
  const capacity = (it) => (it ? [`capacity_${it}`, `Capacity (${it})`] : ["capacity", "Capacity"]);
  const capacities = [...new Set(loads.map(({ commodity }) => commodity))].map(capacity);
  const fleet = [
    ["count", "Vehicles", { type: "number", min: 1 }],
    ...capacities.map((question) => [...question, NUMBER]),
    ["shift_from", "Shift from", { type: "time" }],
    ["shift_to", "Shift to", { type: "time" }],
  ];
  return [
    ...(hasVehicles(previews) ? [] : fleet),
    ...(onRoads ? [] : [["speed", `Speed (${distanceUnit}/h)`, NUMBER]]),
    ["depot", "Depot", { placeholder: "A row's id, or 52.52, 13.40", dir: "auto" }],
  ];
}

/** The `fleet`, `depot` and `speed` fields of POST /v1/convert. */
export function fleetFields(previews, context) {
  if (!stopsIn(previews)) return [];
  const given = answersFor(previews);
  const field = (name) =>
    OWN_FIELDS.includes(name) ? [name, given.get(name)] : ["fleet", `${name}=${given.get(name)}`];
  return questions(previews, context)
    .map(([name]) => name)
    .filter((name) => given.get(name))
    .map(field);
}

export function fleetForm(onChange) {
  const element = h("form", { class: "fleet-form", hidden: true, "aria-label": "Fleet and depot" });
  let [shown, signature] = [];

  element.onsubmit = (event) => event.preventDefault();
  element.onchange = ({ target }) => {
    answers.set(signature, [
      ...new Map(answers.get(signature)).set(target.name, target.value.trim()),
    ]);
    onChange();
  };

  /** `wanted` names the fields that would mend a refusal. */
  function show(previews, context, wanted) {
    const isAsked = OWN_FIELDS.some((name) => wanted.includes(name));
    const isInUse = fleetFields(previews, context).length > 0;
    element.hidden = !stopsIn(previews) || (hasVehicles(previews) && !isAsked && !isInUse);
    if (element.hidden) return;
    signature = signatureOf(stopsIn(previews));
    const asked = questions(previews, context);
    // Building it anew while someone types would lose what they have typed.
    if (shown === (shown = JSON.stringify([signature, asked]))) return;
    const given = answersFor(previews);
    const focused = element.contains(document.activeElement) && document.activeElement;
    const field = ([name, label, attributes]) =>
      h(
        "label",
        { class: `field ${name === "depot" ? "wide" : ""}` },
        label,
        focused?.name === name
          ? focused
          : h("input", { ...attributes, name, value: given.get(name) }),
      );
    element.replaceChildren(h("h3", null, "Your fleet and depot"), ...asked.map(field));
    if (focused) focused.focus();
  }
  return { element, show };
}
