// A request, with the look-ups and the units that the views need.

import { layOut } from "../map/projection.js";
import { UNKNOWN, duration, number, twoDigits } from "../common/words.js";

const SECONDS = { s: 1, min: 60, h: 3600 };
const KILOMETRES = { m: 0.001, km: 1, mi: 1.609344, nmi: 1.852 };
// Nobody plans 31 years ahead, so a later time counts from 1970.
const UNIX_SECONDS_FROM = 1e9;
const DAY_AND_MONTH = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  timeZone: "UTC",
});

// A request may hold integer ids, which its result spells as strings.
const byId = (entries) => new Map(entries.map((entry) => [String(entry.id), entry]));

export const routeKey = ({ vehicle, copy }) => `${copy} ${vehicle}`;

export class Problem {
  #shipments = new Map();
  #layout;
  #text;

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
      local ||
      request.vehicles.some((vehicle) => vehicle.shift) ||
      request.stops.some((stop) => stop.time_windows?.length || stop.release_time),
    );
    for (const shipment of request.shipments ?? []) {
      const [id, from, to] = [shipment.id, shipment.from, shipment.to].map(String);
      for (const end of [from, to]) this.#shipments.set(end, { id, from, to });
    }
  }

  get layout() {
    return (this.#layout ??= layOut(this.request));
  }

  /** As JSON, for judging changed plans. A pin moves with its stop, so the request's are left out. */
  get text() {
    const stops = () => this.request.stops.map(({ pinned_to: _, ...stop }) => stop);
    return (this.#text ??= JSON.stringify({
      ...this.request,
      stops: stops(),
      initial_routes: null,
    }));
  }

  shipmentOf = (stop) => this.#shipments.get(stop);
  copiesOf = (vehicle) => this.vehicles.get(vehicle).count ?? 1;
  metadataOf = (stop) =>
    Object.entries(this.stops.get(stop)?.metadata ?? {}).filter(([, it]) => it);

  /** The stop, and then the other end of its shipment if it has one. */
  withPartner(stop) {
    const shipment = this.shipmentOf(stop);
    return shipment ? [stop, shipment.from === stop ? shipment.to : shipment.from] : [stop];
  }

  nameOf({ vehicle, copy }) {
    const name = /^\d+$/.test(vehicle) ? `Vehicle ${vehicle}` : vehicle;
    return this.copiesOf(vehicle) > 1 ? `${name} #${copy}` : name;
  }

  /** Where a route starts and may end. `start` is null, and `ends` empty, where it is open. */
  terminalsOf(id) {
    const { start = null, end = start, open } = this.vehicles.get(id);
    const ends = open || end === null ? [] : [end].flat().map(String);
    return { start: start === null ? null : String(start), ends };
  }

  reloadPlacesOf(id) {
    const { reload, start } = this.vehicles.get(id);
    return reload ? (reload.locations ?? [start]).map(String) : [];
  }

  /** A time of the request, which may be an instant, in the request's unit. */
  timeOf(time) {
    if (typeof time !== "string") return time;
    const since =
      Date.parse(time.toUpperCase()) - Date.parse(this.request.start_time.toUpperCase());
    return since / 1000 / this.seconds;
  }

  isUnixTime(time) {
    return this.hasClock && this.start === null && time * this.seconds >= UNIX_SECONDS_FROM;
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

  /** A date with start_time or Unix times, a time of day with windows or shifts, else the hours since time 0. */
  moment(time) {
    if (time === null) return UNKNOWN;
    const minutes = Math.round((time * this.seconds + (this.start || 0)) / 60);
    const days = this.hasClock ? Math.floor(minutes / 1440) : 0;
    const rest = minutes - days * 1440;
    const clock = `${twoDigits(Math.floor(rest / 60))}:${twoDigits(rest % 60)}`;
    const date = new Date(minutes * 60000);
    if ((this.start || this.isUnixTime(time)) && !isNaN(date))
      return `${DAY_AND_MONTH.format(date)} ${clock}`;
    return days ? `${clock} +${number(days)}d` : clock;
  }

  /** "17 May 08:00 to 15:30": a date that both ends share is said once. */
  period(from, to) {
    const [first, last] = [this.moment(from), this.moment(to)];
    const date = first.slice(0, -"00:00".length);
    return `${first} to ${/^\d+ \w+ $/.test(date) && last.startsWith(date) ? last.slice(date.length) : last}`;
  }

  lastReturn(time) {
    return this.hasClock ? this.moment(time) : this.span(time);
  }

  /** An objective's value. A makespan with penalties added is no longer a time of day. */
  value(value) {
    if (value === null) return UNKNOWN;
    if (this.objective === "distance") return this.distance(value);
    if (this.objective === "cost") return number(value, 2);
    return this.isUnixTime(value) ? this.moment(value) : this.span(value);
  }
}
