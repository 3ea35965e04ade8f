// The changes to a plan as part of its address, such as "m12.0.3.4-p12".
// Each is a letter and some numbers. Stops, vehicles and locations go by their place in the request.

import { memory } from "../common/memory.js";

/** By job, the last changes made in this browser, so that leaving the page does not lose them. */
export const lastChanges = memory("changes");

function lists({ stops, vehicles, request }) {
  const locations = request.locations.map(({ id }) => String(id));
  return { stops: [...stops.keys()], vehicles: [...vehicles.keys()], locations };
}

export function writeChanges(problem, changes) {
  const { stops, vehicles, locations } = lists(problem);
  const stop = (id) => stops.indexOf(id);
  const writers = {
    move: (it) => ["m", stop(it.stop), vehicles.indexOf(it.vehicle), it.copy, ...it.places],
    takeOut: (it) => ["t", stop(it.stop)],
    pin: (it) => ["p", ...it.stops.map(stop)],
    reload: (it) => ["r", stop(it.stop), ...(it.location ? [locations.indexOf(it.location)] : [])],
    service: (it) => ["s", vehicles.indexOf(it.vehicle), it.copy],
  };
  const write = ([letter, ...numbers]) => letter + numbers.join(".");
  return changes.map((change) => write(writers[change.kind](change))).join("-");
}

export function readChanges(problem, text) {
  const { stops, vehicles, locations } = lists(problem);
  const refuse = () => {
    throw new Error("The changes in this link do not fit the plan. It may have been cut short.");
  };
  const stop = (index) => stops[index] ?? refuse();
  const vehicle = (index, copy) => {
    const id = vehicles[index] ?? refuse();
    return copy >= 1 && copy <= problem.copiesOf(id) ? { vehicle: id, copy } : refuse();
  };
  const readers = {
    m: (at, index, copy, ...places) => ({
      kind: "move",
      stop: stop(at),
      ...vehicle(index, copy),
      places: places.length ? places : refuse(),
    }),
    t: (at) => ({ kind: "takeOut", stop: stop(at) }),
    p: (...all) => ({ kind: "pin", stops: all.map(stop) }),
    r: (at, place) => ({
      kind: "reload",
      stop: stop(at),
      location: place === undefined ? null : (locations[place] ?? refuse()),
    }),
    s: (index, copy) => ({ kind: "service", ...vehicle(index, copy) }),
  };
  const read = (part) =>
    /^[mtprs]\d+(\.\d+)*$/.test(part)
      ? readers[part[0]](...part.slice(1).split(".").map(Number))
      : refuse();
  return text ? text.split("-").map(read) : [];
}

export const linkTo = (id, changes) => `#/jobs/${id}${changes ? `/changes/${changes}` : ""}`;
