// A plan while it is being changed by hand: who goes where, what is pinned, and what is out.

import { routeKey } from "../plan/plan.js";

/** A route's `calls` are stop ids and, for each reload, {location}. */
export const isStop = (call) => typeof call === "string";

export function callsOf({ stops, reloads = [] }) {
  const after = new Map(reloads.map(({ after, location }) => [after, { location }]));
  return stops.flatMap((stop) => (after.has(stop) ? [stop, after.get(stop)] : [stop]));
}

/** The route as the API takes it. A reload that is not between two stops is dropped. */
export function stated({ vehicle, copy, calls }) {
  const stops = calls.filter(isStop);
  const reloads = calls
    .map((call, index) => ({ after: calls[index - 1], location: call.location }))
    .filter(({ after, location }) => location && isStop(after) && after !== stops.at(-1));
  return { vehicle, copy, stops, ...(reloads.length > 0 && { reloads }) };
}

export class Draft {
  /** By route key. A route that has lost its stops stays, so that the others keep their colours. */
  routes = new Map();
  /** The vehicle and copy of each pinned stop. */
  pins = new Map();
  takenOut = new Set();
  outOfService = new Map();

  constructor(problem, result, changes) {
    this.problem = problem;
    for (const route of result.routes) this.#route(route).calls = callsOf(route);
    for (const [stop, { pinned_to: pin }] of problem.stops) {
      for (const end of pin ? problem.withPartner(stop) : []) {
        this.pins.set(end, { vehicle: String(pin.vehicle), copy: pin.copy ?? 1 });
      }
    }
    for (const change of changes) this.#apply(change);
  }

  routeOf = (stop) => [...this.routes.values()].find(({ calls }) => calls.includes(stop));
  callsOn = (vehicle) => this.routes.get(routeKey(vehicle))?.calls ?? [];
  isOutOfService = (vehicle) => this.outOfService.has(routeKey(vehicle));
  statedRoutes = () => [...this.routes.values()].filter(({ calls }) => calls.length).map(stated);

  /** Those out of service, and of each kind the first copy that is free. */
  idleVehicles() {
    const free = [...this.problem.vehicles.keys()].flatMap((vehicle) => {
      for (let copy = 1; copy <= this.problem.copiesOf(vehicle); copy++) {
        const it = { vehicle, copy };
        if (!this.callsOn(it).length && !this.isOutOfService(it)) return [it];
      }
      return [];
    });
    return [...this.outOfService.values(), ...free];
  }

  #apply(change) {
    if (change.kind === "move") this.#move(change);
    else if (change.kind === "takeOut") this.#takeOut(change);
    else if (change.kind === "pin") this.#togglePins(change);
    else if (change.kind === "reload") this.#setReload(change);
    else this.#toggleService(change);
    for (const route of this.routes.values()) route.calls = callsOf(stated(route));
  }

  #route({ vehicle, copy }) {
    const key = routeKey({ vehicle, copy });
    if (!this.routes.has(key)) this.routes.set(key, { vehicle, copy, calls: [] });
    return this.routes.get(key);
  }

  #remove(stop) {
    const route = this.routeOf(stop);
    if (route) route.calls = route.calls.filter((call) => call !== stop);
  }

  /** `places` has the stop's new index and, if its shipment's other end moves too, that one's. */
  #move({ stop, vehicle, copy, places }) {
    const moved = this.problem.withPartner(stop).slice(0, places.length);
    moved.forEach((end) => this.#remove(end));
    moved.forEach((end, index) => {
      this.#route({ vehicle, copy }).calls.splice(places[index], 0, end);
      this.takenOut.delete(end);
      if (this.pins.has(end)) this.pins.set(end, { vehicle, copy });
    });
  }

  #takeOut({ stop }) {
    for (const end of this.problem.withPartner(stop)) {
      this.#remove(end);
      this.pins.delete(end);
      this.takenOut.add(end);
    }
  }

  #togglePins({ stops }) {
    const werePinned = this.pins.has(stops[0]);
    for (const end of stops.flatMap((stop) => this.problem.withPartner(stop))) {
      const route = this.routeOf(end);
      if (werePinned || !route) this.pins.delete(end);
      else this.pins.set(end, { vehicle: route.vehicle, copy: route.copy });
    }
  }

  /** Without a `location`, the reload after the stop is removed. */
  #setReload({ stop, location }) {
    const calls = this.routeOf(stop)?.calls ?? [];
    const next = calls.indexOf(stop) + 1;
    calls.splice(next, calls[next]?.location ? 1 : 0, ...(location ? [{ location }] : []));
  }

  #toggleService({ vehicle, copy }) {
    const key = routeKey({ vehicle, copy });
    if (this.outOfService.delete(key)) return;
    this.outOfService.set(key, { vehicle, copy });
    this.#route({ vehicle, copy }).calls = [];
    for (const [stop, pin] of this.pins) if (routeKey(pin) === key) this.pins.delete(stop);
  }
}
