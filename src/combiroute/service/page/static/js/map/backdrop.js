// What lies under the routes: the operator's tiles or a grid, and a scale bar.

import { svg } from "../common/dom.js";
import { latitudeAt, mercatorY, modulo } from "./projection.js";
import { number } from "../common/words.js";

const { tileUrl, tileAttribution } = document.body.dataset;
const TILE_PIXELS = 256;
const DEEPEST_TILES = 19;
const GRID_PIXELS = 170;
const EQUATOR_KM = 40030;

/** The largest of 1, 2, 5, 10, 20… that is no more than `value`. */
function round(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((digit) => digit * power <= value) ?? 1);
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
}

function gridLines(view, columns, rows) {
  const vertical = columns.map(({ x }) => `M${view.toScreen([x, 0])[0]},0V${view.height}`);
  const horizontal = rows.map(({ y }) => `M0,${view.toScreen([0, y])[1]}H${view.width}`);
  return [
    svg("path", { class: "grid", d: [...vertical, ...horizontal].join("") }),
    columns.map(({ x, label }) => {
      const left = view.toScreen([x, 0])[0] + 4;
      return left < view.width - 50 && svg("text", { class: "degrees", x: left, y: 14 }, label);
    }),
    rows.map(({ y, label }) => {
      const height = view.toScreen([0, y])[1] - 4;
      return (
        height > 30 &&
        height < view.height - 40 &&
        svg("text", { class: "degrees", x: 6, y: height }, label)
      );
    }),
  ];
}

function degrees(value, positive, negative) {
  const size = Number(Math.abs(value).toFixed(6));
  return `${size}°${size % 180 === 0 ? "" : value > 0 ? positive : negative}`;
}

function graticule(view, [left, top], [right, bottom]) {
  const wanted = (360 * GRID_PIXELS) / view.scale;
  const step = wanted >= 30 ? 30 * Math.floor(wanted / 30) : round(wanted);
  const columns = multiples(step, (left - 0.5) * 360, (right - 0.5) * 360).map((lon) => ({
    x: lon / 360 + 0.5,
    label: degrees(modulo(lon + 180, 360) - 180, "E", "W"),
  }));
  const rowStep = Math.min(
    round(wanted * Math.cos((latitudeAt(view.centre[1]) * Math.PI) / 180)),
    20,
  );
  const [south, north] = [Math.max(latitudeAt(bottom), -85), Math.min(latitudeAt(top), 85)];
  const rows = multiples(rowStep, south, north).map((lat) => ({
    y: mercatorY(lat),
    label: degrees(lat, "N", "S"),
  }));
  return gridLines(view, columns, rows);
}

function squares(view, [left, top], [right, bottom]) {
  const step = round(GRID_PIXELS / view.scale);
  const columns = multiples(step, left, right).map((x) => ({ x, label: number(x + 0, 3) }));
  const rows = multiples(step, top, bottom).map((y) => ({ y, label: number(0 - y, 3) }));
  return gridLines(view, columns, rows);
}

/** `kept` holds the images of the last frame, as a new element would flicker while it loads. */
function tiles(view, [left, top], [right, bottom], kept) {
  const z = Math.max(0, Math.min(DEEPEST_TILES, Math.round(Math.log2(view.scale / TILE_PIXELS))));
  const side = 2 ** z;
  const earlier = new Map(kept);
  kept.clear();
  for (const x of multiples(1, left * side - 1, right * side)) {
    for (const y of multiples(1, Math.max(top * side - 1, 0), Math.min(bottom * side, side - 1))) {
      const parts = { s: "a", z, x: modulo(x, side), y };
      const href = tileUrl.replace(/\{([sxyz])\}/g, (_, name) => parts[name]);
      const image = earlier.get(`${z}/${x}/${y}`) ?? svg("image", { href });
      const [screenX, screenY] = view.toScreen([x / side, y / side]);
      const size = view.scale / side + 0.5;
      const frame = { x: screenX, y: screenY, width: size, height: size };
      for (const [name, value] of Object.entries(frame)) image.setAttribute(name, value);
      kept.set(`${z}/${x}/${y}`, image);
    }
  }
  return [...kept.values()];
}

function scaleBar(view, problem) {
  const shrink = Math.cos((latitudeAt(view.centre[1]) * Math.PI) / 180);
  const perPixel = (EQUATOR_KM * shrink) / problem.kilometres / view.scale;
  const length = round(110 * perPixel);
  const y = view.height - 14;
  return [
    svg("path", { class: "scale", d: `M14,${y - 5}v5h${length / perPixel}v-5` }),
    svg("text", { class: "degrees halo", x: 19, y: y - 5 }, problem.distance(length)),
  ];
}

/** [what lies under the routes, what lies over them]. With `streets` there is no need of a grid. */
export function backdrop(view, problem, { tiles: kept, streets, credit }) {
  const { kind } = problem.layout;
  const corners = [view.toPlane([0, 0]), view.toPlane([view.width, view.height])];
  if (kind !== "geographic") return [kind === "planar" && squares(view, ...corners)];
  const ground = tileUrl ? tiles(view, ...corners, kept) : !streets && graticule(view, ...corners);
  const corner = {
    class: "degrees halo",
    x: view.width - 6,
    y: view.height - 6,
    "text-anchor": "end",
  };
  const credits = [tileUrl && tileAttribution, credit].filter(Boolean).join(" · ");
  return [ground, [scaleBar(view, problem), svg("text", corner, credits)]];
}
