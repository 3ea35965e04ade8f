// What more there is to say of a stop or a route, in the words that all views share.

import { bdi, h } from "../common/dom.js";

export const REASONS = {
  capacity: "Too much to carry",
  unreachable: "Cannot be reached",
  skills: "No suitable vehicle",
  time_window: "Cannot be on time",
  route_limit: "Beyond a route limit",
  penalty: "Cheaper to skip",
  no_room: "No room was found",
  taken_out: "Taken out",
  no_vehicle: "Needs a vehicle",
};
export const VISIT_TYPES = { start: "Start", end: "End", reload: "Reload", break: "Break" };

const pair = ([term, text]) =>
  h("span", { class: "remark" }, h("small", null, bdi(term), ": "), bdi(text));

export const choices = (route) =>
  route.choices.length > 0 && h("span", { class: "remarks" }, route.choices.map(pair));

/** The stop's shipment, and its metadata. */
export function stopRemarks(problem, stop) {
  const shipment = problem.shipmentOf(stop);
  const [step, way] = shipment?.from === stop ? ["Collect", "for"] : ["Deliver", "from"];
  const other = shipment && bdi(problem.withPartner(stop)[1]);
  return [
    shipment && h("span", { class: "remark" }, `${step} `, bdi(shipment.id), ` ${way} `, other),
    problem.metadataOf(stop).map(pair),
  ];
}

export function timeRemarks(problem, { late, waiting, setup }) {
  return [
    late > 0 && h("small", { class: "remark error-text" }, `${problem.span(late)} late`),
    waiting > 0 && h("small", { class: "remark" }, `waits ${problem.span(waiting)}`),
    setup > 0 && h("small", { class: "remark" }, `set-up ${problem.span(setup)}`),
  ];
}
