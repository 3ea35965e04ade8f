// Lays locations out on a plane whose y axis points down. On a Mercator map the world is 1 wide.

import { scaleMultidimensionally } from "./scaling.js";

const RADIANS = Math.PI / 180;
const MOST_LATITUDE = 85.05;
const DEGREES_PER_SEGMENT = 2;

export function mercatorY(lat) {
  const clamped = Math.max(-MOST_LATITUDE, Math.min(MOST_LATITUDE, lat));
  return 0.5 - Math.asinh(Math.tan(clamped * RADIANS)) / (2 * Math.PI);
}
export const latitudeAt = (y) => Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;
export const modulo = (value, period) => ((value % period) + period) % period;

/** The middle of the widest gap between longitudes: the world is cut there, not at the date line. */
function seam(longitudes) {
  const sorted = [...longitudes].sort((a, b) => a - b);
  const gaps = sorted.map((lon, index) => lon - (sorted[index - 1] ?? sorted.at(-1) - 360));
  const widest = gaps.reduce((best, gap, index) => (gap > gaps[best] ? index : best), 0);
  return sorted[widest] - gaps[widest] / 2;
}

function unitVector({ lat, lon }) {
  const ring = Math.cos(lat * RADIANS);
  return [ring * Math.cos(lon * RADIANS), ring * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

/** The points that lie between the ends of a great-circle leg. */
function greatCircle(from, to) {
  const [a, b] = [unitVector(from), unitVector(to)];
  const angle = 2 * Math.asin(Math.min(1, Math.hypot(...a.map((value, i) => value - b[i])) / 2));
  const segments = Math.ceil(angle / RADIANS / DEGREES_PER_SEGMENT);
  return Array.from({ length: Math.max(segments - 1, 0) }, (_, index) => {
    const along = ((index + 1) / segments) * angle;
    const [x, y, z] = a.map((value, i) => value * Math.sin(angle - along) + b[i] * Math.sin(along));
    return { lat: Math.atan2(z, Math.hypot(x, y)) / RADIANS, lon: Math.atan2(y, x) / RADIANS };
  });
}

/** Google's encoding, at precision 5: the differences, five bits to a character, sign last. */
export function decodePolyline(text) {
  const places = [];
  let index = 0;
  const next = () => {
    let [bits, shift, digit] = [0, 0];
    do {
      digit = text.charCodeAt(index++) - 63;
      bits |= (digit & 31) << shift;
      shift += 5;
    } while (digit >= 32);
    return bits & 1 ? ~(bits >> 1) : bits >> 1;
  };
  for (let lat = 0, lon = 0; index < text.length;) {
    places.push({ lat: (lat += next()) / 1e5, lon: (lon += next()) / 1e5 });
  }
  return places;
}

function geographic(places) {
  const west = seam([...places.values()].map(({ lon }) => lon));
  const project = ({ lat, lon }) => [(west + modulo(lon - west, 360)) / 360 + 0.5, mercatorY(lat)];
  return {
    kind: "geographic",
    project,
    points: new Map([...places].map(([id, place]) => [id, project(place)])),
    between: (from, to) => greatCircle(places.get(from), places.get(to)).map(project),
  };
}

/** `points` maps each location's id to [x, y]. `between` gives the bends in a leg. */
export function layOut({ locations, matrices }) {
  const places = new Map(locations.map((place) => [String(place.id), place]));
  const allHave = (axis) => locations.every((place) => typeof place[axis] === "number");
  if (allHave("lat")) return geographic(places);
  const kind = allHave("x") ? "planar" : "schematic";
  const positions =
    kind === "planar"
      ? locations.map(({ x, y }) => [x, -y])
      : scaleMultidimensionally(Object.values(matrices)[0].distances);
  const points = new Map([...places.keys()].map((id, index) => [id, positions[index]]));
  return { kind, points, between: () => [] };
}
