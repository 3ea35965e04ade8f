// A plan as points and lines on the plane, and which of them lies at a place on the screen.

import { decodePolyline } from "./projection.js";

const DOT_PIXELS = 2;

/** `legs` run from call to call. On roads there is one for the whole route. */
export function shapeOf({ points, between, project }, route) {
  const places = route.visits.filter(({ type }) => type !== "break").map((it) => it.location);
  const leg = (to, i) => [points.get(places[i]), ...between(places[i], to), points.get(to)];
  const onRoads = Boolean(route.geometry);
  const legs = onRoads ? [decodePolyline(route.geometry).map(project)] : places.slice(1).map(leg);
  const stops = route.visits.filter(({ stop }) => stop).map((it) => points.get(it.location));
  return { route, legs, stops, onRoads };
}

/** Everything that has a name: depots first, since their labels matter most. */
export function spotsOf(problem, routes, unassigned) {
  const spot = (kind, location, name, more) => ({
    kind,
    name,
    at: problem.layout.points.get(location),
    ...more,
  });
  const bases = [...problem.vehicles.keys()].flatMap((id) => {
    const { start, ends } = problem.terminalsOf(id);
    return [...(start === null ? [] : [start]), ...ends];
  });
  const reloads = routes.flatMap((route) => (route.reloads ?? []).map(({ location }) => location));
  const reloadPlaces = [...new Set(reloads)].filter((location) => !bases.includes(location));
  const visited = (route) =>
    route.visits
      .filter(({ type }) => type === "stop" || type === "reload")
      .map(
        (visit, call) =>
          visit.stop && spot("stop", visit.location, visit.stop, { route, visit, call }),
      )
      .filter(Boolean);
  return [
    ...[...new Set(bases)].map((location) =>
      spot("depot", location, location, { detail: "Depot" }),
    ),
    ...reloadPlaces.map((location) => spot("reload", location, location, { detail: "Reload" })),
    ...unassigned.map(({ stop, detail }) =>
      spot("left", problem.locationOf(stop), stop, { detail }),
    ),
    ...routes.flatMap(visited),
  ];
}

/** The spots on the screen, each with its `point` there. `thin` leaves out stops that others hide. */
export function spotsInView(spots, view, thin) {
  const [found, taken] = [[], new Set()];
  for (const spot of spots) {
    const point = view.toScreen(spot.at);
    if (!view.shows(point)) continue;
    if (thin && isStopSpot(spot)) {
      const [x, y] = [Math.round(point[0] / DOT_PIXELS), Math.round(point[1] / DOT_PIXELS)];
      const cell = 2 * (x + y * view.width) + (spot.kind === "left");
      if (taken.has(cell)) continue;
      taken.add(cell);
    }
    found.push({ ...spot, point });
  }
  return found;
}

export const isStopSpot = (spot) => spot?.kind === "stop" || spot?.kind === "left";

/** A stop wins over a depot at the same place, since only a stop can be chosen. */
export function spotAt(spots, view, [x, y], reach) {
  let [nearest, least] = [null, reach];
  for (const spot of spots) {
    const point = view.toScreen(spot.at);
    const distance = Math.hypot(point[0] - x, point[1] - y);
    if (distance <= least) [nearest, least] = [spot, distance];
  }
  return nearest;
}

function distanceToSegment([x, y], [ax, ay], [bx, by]) {
  const [dx, dy] = [bx - ax, by - ay];
  const along = Math.max(
    0,
    Math.min(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy) || 0, 1),
  );
  return Math.hypot(x - ax - along * dx, y - ay - along * dy);
}

/** {shape, index} of the nearest leg within reach, or null. */
export function legAt(shapes, view, position, reach) {
  const point = view.toPlane(position);
  let [nearest, least] = [null, reach / view.scale];
  for (const shape of shapes) {
    shape.legs.forEach((leg, index) => {
      for (let i = 1; i < leg.length; i++) {
        const distance = distanceToSegment(point, leg[i - 1], leg[i]);
        if (distance < least) [nearest, least] = [{ shape, index }, distance];
      }
    });
  }
  return nearest;
}
