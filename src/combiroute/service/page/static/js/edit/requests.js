// The requests that a changed plan leads to.

import { routeKey } from "../plan/plan.js";

const NAMES_PER_WARNING = 20;
const IMPROVED = " · improved";

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

function listed(code, title, names) {
  const length = Math.ceil(names.length / NAMES_PER_WARNING);
  const part = (index) => names.slice(index * NAMES_PER_WARNING, (index + 1) * NAMES_PER_WARNING);
  return Array.from({ length }, (_, i) => ({ code, detail: `${title}: ${part(i).join(", ")}.` }));
}

/** What was decided by hand and no route shows, as warnings, which every export carries. */
export function decisions({ problem, takenOut, outOfService }) {
  const vehicles = [...outOfService.values()].map((vehicle) => problem.nameOf(vehicle));
  return [
    ...listed("out_of_service", "Out of service", vehicles),
    ...listed("taken_out", "Taken out by hand", [...takenOut]),
  ];
}

/** Only as much of the problem as one route touches, which is far quicker to send and to read. */
export function requestForRoute(problem, { vehicle: id, stops }) {
  const { request } = problem;
  const isOnRoute = (stop) => stops.includes(String(stop));
  const vehicle = problem.vehicles.get(id);
  const { start, ends } = problem.terminalsOf(id);
  const places = stops.map((stop) => problem.locationOf(stop));
  const used = new Set([start, ...ends, ...problem.reloadPlacesOf(id), ...places]);
  const kept = request.locations.flatMap((it, index) => (used.has(String(it.id)) ? [index] : []));
  const cut = (rows) => (Array.isArray(rows) ? kept.map((i) => kept.map((j) => rows[i][j])) : rows);
  const stop = ({ pinned_to: _, allowed_vehicles: allowed, ...fields }) => ({
    ...fields,
    allowed_vehicles: allowed?.filter((other) => String(other) === id),
  });
  return {
    ...request,
    locations: kept.map((index) => request.locations[index]),
    matrices: request.matrices && mapValues(request.matrices, (it) => mapValues(it, cut)),
    vehicles: [{ ...vehicle, locked_stops: vehicle.locked_stops?.filter(isOnRoute) }],
    stops: stops.map((name) => stop(problem.stops.get(name))),
    shipments: request.shipments?.filter(({ from }) => isOnRoute(from)),
    initial_routes: null,
  };
}

/** Copies are numbered without gaps, so those after one that is out become vehicles by name. */
function fleetInService({ problem, outOfService }) {
  const renamed = new Map();
  const fleets = [...problem.vehicles].map(([id, vehicle]) => {
    const all = Array.from({ length: problem.copiesOf(id) }, (_, index) => index + 1);
    const copies = all.filter((copy) => !outOfService.has(routeKey({ vehicle: id, copy })));
    if (copies.length === all.length) return [id, [vehicle]];
    if (copies.length > 1 && copies.at(-1) === copies.length) {
      return [id, [{ ...vehicle, count: copies.length }]];
    }
    const single = (copy) => {
      const name = problem.nameOf({ vehicle: id, copy });
      renamed.set(routeKey({ vehicle: id, copy }), { vehicle: name, copy: 1 });
      return { ...vehicle, id: name, count: 1 };
    };
    return [id, copies.map(single)];
  });
  const rename = ({ vehicle, copy }) =>
    renamed.get(routeKey({ vehicle, copy })) ?? { vehicle, copy };
  return { fleets: new Map(fleets), rename };
}

/** The same problem without what is out, with the pins, and starting from the changed plan. */
export function requestToImprove(draft) {
  const { problem, pins, takenOut } = draft;
  const { callback_url: _, ...request } = problem.request;
  const { fleets, rename } = fleetInService(draft);
  const stays = (stop) => !takenOut.has(String(stop));
  const vehicles = [...fleets.values()].flat();
  if (!vehicles.length) throw new Error("Every vehicle is out of service.");
  const stop = ([id, { pinned_to: _, ...fields }]) => ({
    ...fields,
    allowed_vehicles: fields.allowed_vehicles?.flatMap((allowed) =>
      fleets.get(String(allowed)).map((vehicle) => vehicle.id),
    ),
    pinned_to: pins.has(id) ? rename(pins.get(id)) : undefined,
  });
  const name = (request.name || "Untitled plan").slice(0, 900);
  return {
    ...request,
    name: name.endsWith(IMPROVED) ? name : name + IMPROVED,
    vehicles: vehicles.map((it) => ({ ...it, locked_stops: it.locked_stops?.filter(stays) })),
    stops: [...problem.stops].filter(([id]) => stays(id)).map(stop),
    shipments: request.shipments?.filter(({ from }) => stays(from)),
    initial_routes: draft.statedRoutes().map((route) => ({ ...route, ...rename(route) })),
    warnings: [...(request.warnings ?? []), ...decisions(draft)],
  };
}
