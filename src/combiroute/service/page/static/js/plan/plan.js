// A request and its result, joined into what the views draw.

import { UNKNOWN, duration, number, twoDigits } from "../common/words.js";

const SECONDS = { s: 1, min: 60, h: 3600 };
const KILOMETRES = { m: 0.001, km: 1, mi: 1.609344, nmi: 1.852 };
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
const DAY_AND_MONTH = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

// A request may hold integer ids, which its result spells as strings.
const byId = (entries) => new Map(entries.map((entry) => [String(entry.id), entry]));

export const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const entry = (amounts, id) => (amounts && Object.hasOwn(amounts, id) ? amounts[id] : 0);

function vehicleName(route, { count }) {
  const name = /^\d+$/.test(route.vehicle) ? `Vehicle ${route.vehicle}` : route.vehicle;
  return count > 1 ? `${name} #${route.copy}` : name;
}

export class Problem {
  constructor(request) {
    this.request = request;
    this.objective = request.objective ?? "distance";
    this.distanceUnit = request.units?.distance ?? "km";
    this.kilometres = KILOMETRES[this.distanceUnit];
    this.seconds = SECONDS[request.units?.time ?? "min"];
    this.vehicles = byId(request.vehicles);
    this.stops = byId(request.stops);
    this.fleetSize = request.vehicles.reduce((sum, vehicle) => sum + (vehicle.count ?? 1), 0);
    this.commodities = (request.commodities ?? []).map(({ id, unit, unit_weight }) => ({
      id: String(id),
      title: unit && unit !== id ? `${id} (${unit})` : String(id),
      weight: unit_weight ?? 0,
    }));
    // The wall clock of start_time's own zone, held as if it were UTC.
    const local = request.start_time?.toUpperCase().replace(/(Z|[+-]\d\d:\d\d)$/, "Z");
    this.start = local ? Date.parse(local) / 1000 : null;
    this.hasClock = Boolean(
      local || request.vehicles.some((v) => v.shift) || request.stops.some((s) => s.time_windows),
    );
  }

  locationOf(stop) {
    return String(this.stops.get(stop).location ?? stop);
  }

  distance(value) {
    return `${number(value)} ${this.distanceUnit}`;
  }

  span(time) {
    return duration(time === null ? null : time * this.seconds);
  }

  /** A date with start_time, a time of day with windows or shifts, else the hours since time 0. */
  moment(time) {
    if (time === null) return UNKNOWN;
    const minutes = Math.round((time * this.seconds + (this.start || 0)) / 60);
    const days = this.hasClock ? Math.floor(minutes / 1440) : 0;
    const rest = minutes - days * 1440;
    const clock = `${twoDigits(Math.floor(rest / 60))}:${twoDigits(rest % 60)}`;
    const date = new Date(minutes * 60000);
    if (this.start && !isNaN(date)) return `${DAY_AND_MONTH.format(date)} ${clock}`;
    return days ? `${clock} +${number(days)}d` : clock;
  }

  /** "17 May 08:00 to 15:30": a date that both ends share is said once. */
  period(from, to) {
    const [first, last] = [this.moment(from), this.moment(to)];
    const date = first.slice(0, -"00:00".length);
    return `${first} to ${this.start && last.startsWith(date) ? last.slice(date.length) : last}`;
  }

  lastReturn(time) {
    return this.hasClock ? this.moment(time) : this.span(time);
  }

  /** An objective's value. A makespan with penalties added is no longer a time of day. */
  value(value) {
    if (value === null) return UNKNOWN;
    if (this.objective === "distance") return this.distance(value);
    return this.objective === "makespan" ? this.span(value) : number(value, 2);
  }

  routes(result) {
    return result.routes.map((route, index) => {
      const vehicle = this.vehicles.get(route.vehicle);
      return {
        ...route,
        key: `${route.copy} ${route.vehicle}`,
        name: vehicleName(route, vehicle),
        colour: COLOURS[index % COLOURS.length],
        compartments: this.#compartments(route, vehicle),
      };
    });
  }

  /** The load on leaving each visit but the end, for each limit that the vehicle has. */
  #compartments(route, vehicle) {
    const visits = route.visits.filter((visit) => visit.type !== "end");
    const measure = (title, capacity, load) => {
      const loads = visits.map(load);
      return { title, capacity, visits, loads, peak: largest(loads) };
    };
    const compartments = this.commodities.map(({ id, title }) =>
      measure(title, entry(vehicle.capacity, id), (visit) => entry(visit.load, id)),
    );
    if (vehicle.max_payload) {
      const weigh = (visit) =>
        this.commodities.reduce((sum, { id, weight }) => sum + weight * entry(visit.load, id), 0);
      compartments.push(measure("Total weight", vehicle.max_payload, weigh));
    }
    return compartments.filter(({ capacity }) => capacity > 0);
  }
}
