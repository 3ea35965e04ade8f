// Finds where on a route a moved stop should go. The map suggests places, and the service judges.

import { tryOut } from "../common/api.js";
import { isStop, stated } from "./draft.js";
import { requestForRoute } from "./requests.js";

// Places are tried as so many routes of one plan. This keeps that plan about as large as a day's.
const MOST_VISITS_TRIED = 400;
const MOST_PLACES_TRIED = 32;
const OF_THE_TRIAL = ["duplicate_stop", "vehicle_count"];

const apart = (a, b) => (a && b ? Math.hypot(a[0] - b[0], a[1] - b[1]) : 0);
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** A gap is the index that a call would get. The nearest come first. */
function byDetour(problem, vehicle, calls, location, gaps) {
  const point = (id) => problem.layout.points.get(String(id));
  const { start, ends } = problem.terminalsOf(vehicle);
  const places = calls.map((call) => (isStop(call) ? problem.locationOf(call) : call.location));
  const path = [start, ...places, ends[0] ?? null].map((id) => id !== null && point(id));
  const detour = (gap) =>
    apart(path[gap], point(location)) +
    apart(point(location), path[gap + 1]) -
    apart(path[gap], path[gap + 1]);
  return gaps
    .map((gap) => [detour(gap), gap])
    .sort((a, b) => a[0] - b[0])
    .map(([, gap]) => gap);
}

/** Each option has the `places` of a move, and the route's `calls` after it. */
function options(draft, stop, target) {
  const { problem } = draft;
  const [, partner] = problem.withPartner(stop);
  const goesFirst = problem.shipmentOf(stop)?.from === stop;
  const now = draft.callsOn(target);
  const others = now.filter((call) => call !== stop);
  const most = Math.max(1, Math.min(MOST_PLACES_TRIED, Math.floor(MOST_VISITS_TRIED / now.length)));
  const nearest = (end, calls, gaps, count) =>
    byDetour(problem, target.vehicle, calls, problem.locationOf(end), gaps).slice(0, count);

  const withoutStop = (gap) => now.slice(0, gap).filter((call) => call !== stop).length;
  const gaps = target.gaps?.map(withoutStop) ?? range(0, others.length);
  const tried = nearest(stop, others, gaps, partner ? Math.ceil(Math.sqrt(2 * most)) : most);
  return tried.flatMap((gap) => {
    const there = others.indexOf(partner);
    if (!partner || (there >= 0 && goesFirst === gap <= there)) {
      return [{ places: [gap], calls: others.toSpliced(gap, 0, stop) }];
    }
    const own = gap - (there >= 0 && there < gap);
    const calls = others.filter((call) => call !== partner).toSpliced(own, 0, stop);
    const open = goesFirst ? range(own + 1, calls.length) : range(0, own);
    return nearest(partner, calls, open, Math.ceil(most / tried.length)).map((other) => ({
      places: [own, other],
      calls: calls.toSpliced(other, 0, partner),
    }));
  });
}

/** The index of the route that breaks the fewest rules, by the least, and is then the cheapest. */
async function best(problem, routes) {
  const answer = await tryOut(JSON.stringify(requestForRoute(problem, routes[0])), routes);
  const measure = { distance: "distance", cost: "cost", makespan: "end" }[problem.objective];
  const scores = answer.routes.map((route) => [0, 0, route[measure], route.distance]);
  for (const { route, code, excess } of answer.violations) {
    if (route === undefined || OF_THE_TRIAL.includes(code)) continue;
    scores[route][0] += 1;
    scores[route][1] += excess;
  }
  const order = (a, b) =>
    a.map((value, i) => value - b[i]).find((difference) => Math.abs(difference) > 1e-9) ?? 0;
  return scores.indexOf(scores.toSorted(order)[0]);
}

/** `target` is {vehicle, copy, gaps}; without `gaps`, any will do. Null if nothing would change. */
export async function moveOf(draft, stop, target) {
  const { vehicle, copy } = target;
  const choices = options(draft, stop, target);
  const routes = choices.map(({ calls }) => stated({ vehicle, copy, calls }));
  const { places, calls } = choices[routes.length > 1 ? await best(draft.problem, routes) : 0];
  const now = draft.callsOn(target);
  const isSame = calls.length === now.length && calls.every((call, index) => call === now[index]);
  return isSame ? null : { kind: "move", stop, vehicle, copy, places };
}

/** Adds a reload after the stop at the place that suits best, or removes the one that is there. */
export async function reloadOf(draft, stop) {
  const route = draft.routeOf(stop);
  const next = route.calls.indexOf(stop) + 1;
  if (!isStop(route.calls[next])) return { kind: "reload", stop, location: null };
  const places = draft.problem.reloadPlacesOf(route.vehicle).slice(0, MOST_PLACES_TRIED);
  const routes = places.map((location) =>
    stated({ ...route, calls: route.calls.toSpliced(next, 0, { location }) }),
  );
  const location = places[routes.length > 1 ? await best(draft.problem, routes) : 0];
  return { kind: "reload", stop, location };
}
