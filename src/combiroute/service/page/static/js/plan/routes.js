// A plan's routes, joined with the request into what the views draw.

import { largest } from "../common/extremes.js";
import { routeKey } from "./plan.js";
import { isolate, sentence } from "../common/words.js";

const COLOURS = [
  "#1f6fd6",
  "#d9600b",
  "#12886a",
  "#a23fb8",
  "#c4314b",
  "#0b8ba3",
  "#8a6d0b",
  "#5a55d6",
  "#5b8a12",
  "#c23a8f",
  "#8c5240",
  "#4f6a88",
];
// What is left of a sum of decimals after the same decimals are taken away.
const ROUNDING = 1e-9;

export const entry = (amounts, id) => (amounts && Object.hasOwn(amounts, id) ? amounts[id] : 0);
export const placeOf = (visit) => visit.stop ?? visit.break ?? visit.location;

const amounts = ({ commodities }, of) =>
  Object.fromEntries(commodities.map(({ id }) => [id, of(id)]));

/** Gives each stop its `order`, and each visit what goes `off` and `on`. */
function withExchanges(problem, visits) {
  let [order, collected] = [0, {}];
  return visits.map((visit, index) => {
    if (visit.type === "start") return { ...visit, on: visit.load };
    if (visit.type === "end") return { ...visit, off: visit.load };
    if (visit.type === "stop") {
      const more = (id) => entry(collected, id) + entry(visit.pickup, id);
      if (!visit.shipment) collected = amounts(problem, more);
      return { ...visit, order: ++order, off: visit.delivery, on: visit.pickup };
    }
    if (visit.type !== "reload") return visit;
    // Shipments stay on board, so the load before a reload is not what comes off.
    const [off, before] = [collected, visits[index - 1].load];
    const on = amounts(problem, (id) => {
      const loaded = entry(visit.load, id) - entry(before, id) + entry(off, id);
      return loaded > ROUNDING * entry(before, id) ? loaded : 0;
    });
    collected = {};
    return { ...visit, off, on };
  });
}

/** With the layout, or the use of compartments, that the route has. */
function capacityOf(route, vehicle, commodity) {
  const hold = vehicle.layouts?.find(({ id }) => String(id) === route.layout) ?? vehicle;
  const given = vehicle.compartments?.filter(({ id }) => route.compartments?.[id] === commodity);
  return (given ?? []).reduce((sum, it) => sum + it.capacity, entry(hold.capacity, commodity));
}

/** The load on each leg, for each limit that the vehicle has or that the plan breaks. */
function loadsOf(problem, route, vehicle) {
  const visits = route.visits.filter(({ type }) => type !== "end" && type !== "break");
  const [first] = visits;
  if (first.type === "stop") {
    const before = (id) =>
      entry(first.load, id) + entry(first.delivery, id) - entry(first.pickup, id);
    visits.unshift({ location: "Before", load: amounts(problem, before) });
  }
  const measure = (title, capacity, load) => {
    const loads = visits.map(load);
    const peak = largest(loads);
    return { title, capacity, visits, loads, peak, isOver: (it) => it > capacity * (1 + ROUNDING) };
  };
  const { commodities } = problem;
  const measures = commodities.map(({ id, title }) =>
    measure(title, capacityOf(route, vehicle, id), (visit) => entry(visit.load, id)),
  );
  if (vehicle.max_payload) {
    const weigh = (visit) =>
      commodities.reduce((sum, { id, weight }) => sum + weight * entry(visit.load, id), 0);
    measures.push(measure("Total weight", vehicle.max_payload, weigh));
  }
  return measures.filter(({ capacity, peak }) => capacity > 0 || peak > 0);
}

/** The choices that the solver made for the vehicle, as [what, choice]. */
function choicesOf(route, vehicle) {
  const uses = Object.entries(route.compartments ?? {}).map(([id, use]) => [id, use ?? "empty"]);
  const end = Array.isArray(vehicle.end) && route.visits.findLast(({ type }) => type === "end");
  return [
    route.layout && ["Layout", route.layout],
    ...uses,
    end && ["Ends at", end.location],
  ].filter(Boolean);
}

/** The service's sentence calls every copy by the vehicle's id. */
function naming(violation, name) {
  const { detail, vehicle, stop } = violation;
  const [text, words] = [sentence({ detail, stop }), `Vehicle ${vehicle} `];
  const isSubject = detail.startsWith(words);
  return isSubject ? `${isolate(name)} ${text.slice(words.length)}` : `${isolate(name)}: ${text}`;
}

/** A route's colour goes by its place among `keys`. */
export function routesOf(problem, plan, keys = plan.routes.map(routeKey)) {
  const places = new Map(keys.map((key, index) => [key, index]));
  const broken = Map.groupBy(plan.violations ?? [], ({ route }) => route);
  return plan.routes.map((route, index) => {
    const [vehicle, name] = [problem.vehicles.get(route.vehicle), problem.nameOf(route)];
    return {
      ...route,
      key: routeKey(route),
      name,
      colour: COLOURS[places.get(routeKey(route)) % COLOURS.length],
      visits: withExchanges(problem, route.visits),
      measures: loadsOf(problem, route, vehicle),
      choices: choicesOf(route, vehicle),
      violations: (broken.get(index) ?? []).map((it) => ({ ...it, detail: naming(it, name) })),
    };
  });
}
