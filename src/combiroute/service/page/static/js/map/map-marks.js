// Draws routes, depots and names. A route is three paths however many stops it has.

import { svg } from "../common/dom.js";

const LEAST_ARROW_LEG = 30;
const MOST_LABELS = 120;
const LONGEST_LABEL = 22;
const ROAD_PIXELS_PER_ARROW = 140;

const ring = (radius) => `m${-radius},0a${radius},${radius} 0 1 0 0,-0.1z`;
const SYMBOLS = {
  depot: "m-6,-6h12v12h-12z",
  reload: "m0,-8l8,8l-8,8l-8,-8z",
  left: "m-4,-4l8,8m0,-8l-8,8",
  pinned: "l5,-10m3,0a3,3 0 1 0 0,0.1z",
  broken: ring(8),
  picked: ring(10),
};

const at = ([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`;
const dots = (points) => points.map((point) => `M${at(point)}h0`).join("");

function arrow(leg, size) {
  const [first, last] = [leg[0], leg.at(-1)];
  if (Math.hypot(last[0] - first[0], last[1] - first[1]) < LEAST_ARROW_LEG) return "";
  // Past the middle, so that the arrows of a trip out and back do not meet.
  const along = 0.66 * (leg.length - 1);
  const [from, to] = leg.slice(Math.floor(along));
  return arrowhead(from, to, along % 1, size);
}

function roadArrows(road, size) {
  let since = ROAD_PIXELS_PER_ARROW / 2;
  const mark = (to, index) => {
    since += Math.hypot(to[0] - road[index][0], to[1] - road[index][1]);
    if (since < ROAD_PIXELS_PER_ARROW) return "";
    since = 0;
    return arrowhead(road[index], to, 0.5, size);
  };
  return road.slice(1).map(mark).join("");
}

/** A road has far more bends than the screen has room for. */
function thinned(road) {
  let last = [Infinity, Infinity];
  const isApart = ([x, y]) => Math.abs(x - last[0]) + Math.abs(y - last[1]) > 1.5;
  return road.filter((point) => isApart(point) && (last = point));
}

function arrowhead(from, to, share, size) {
  const tip = from.map((value, axis) => value + (to[axis] - value) * share);
  const heading = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const barb = (turn) => [
    tip[0] - size * Math.cos(heading + turn),
    tip[1] - size * Math.sin(heading + turn),
  ];
  return `M${at(tip)}L${at(barb(0.45))}L${at(barb(-0.45))}z`;
}

/** `worldWidth` lifts the pen where a leg leaves one side of the world and enters at the other. */
export function routeMark({ route, legs, stops, onRoads }, view, { weight, faded, worldWidth }) {
  const drawn = legs
    .map((leg) => leg.map(view.toScreen))
    .map((leg) => (onRoads ? thinned(leg) : leg));
  const arrows = drawn.map((leg) => (onRoads ? roadArrows : arrow)(leg, 3 + 3.5 * weight));
  const pen = (leg, i) => (i && Math.abs(leg[i][0] - leg[i - 1][0]) < worldWidth / 2 ? "L" : "M");
  const line = drawn.map((leg) => leg.map((point, i) => pen(leg, i) + at(point)).join("")).join("");
  const visible = dots(stops.map(view.toScreen).filter(view.shows));
  return svg(
    "g",
    { class: faded ? "route faded" : "route", color: route.colour },
    svg("path", { class: "line", d: line, "stroke-width": weight }),
    svg("path", { class: "arrows", d: arrows.join("") }),
    svg("path", { class: "rims", d: visible, "stroke-width": 6 * weight }),
    svg("path", { class: "stops", d: visible, "stroke-width": 4.4 * weight }),
  );
}

/** Stops alone, in their routes' colours. */
export function crowdMarks(spots) {
  return [...Map.groupBy(spots, ({ route }) => route.colour)].map(([color, own]) =>
    svg("path", { class: "stops", color, d: dots(own.map((it) => it.point)), "stroke-width": 3 }),
  );
}

export function pointMarks(kind, points) {
  return svg("path", { class: kind, d: points.map((p) => `M${at(p)}${SYMBOLS[kind]}`).join("") });
}

/** From where each shipment is collected to where it is delivered. */
export function shipmentMarks(shipments, view) {
  const drawn = shipments.map((ends) => ends.map(view.toScreen));
  return [
    svg("path", { class: "shipments", d: drawn.map(([a, b]) => `M${at(a)}L${at(b)}`).join("") }),
    svg("path", { class: "shipment-arrows", d: drawn.map((ends) => arrow(ends, 8)).join("") }),
  ];
}

/** The legs that a dragged stop would get. */
export function aimMarks({ route, ends }, stop, view) {
  const d = ends.map((end) => `M${at(view.toScreen(end))}L${at(view.toScreen(stop))}`).join("");
  return svg("path", { d, color: route.colour });
}

/** For each end of a leg, how much its legs lead down the screen rather than up. */
export function slopes(legs) {
  const sums = new Map();
  for (const leg of legs) {
    const [from, to] = [leg[0], leg.at(-1)];
    const slope = Math.sin(Math.atan2(to[1] - from[1], to[0] - from[0]));
    sums.set(from, (sums.get(from) ?? 0) + slope);
    sums.set(to, (sums.get(to) ?? 0) - slope);
  }
  return sums;
}

/** Earlier names come first. Each goes on the side away from its lines, if that is free. */
export function nameMarks(names, view) {
  // A name hides neither another name nor a stop.
  const boxes = names.map(({ point }) => ({ x: point[0], y: point[1] + 4, half: 2 }));
  const marks = [];
  for (const { text, point, linesAbove } of names.slice(0, MOST_LABELS)) {
    const label = text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
    const half = 3.6 * label.length + 3;
    const x = Math.max(half, Math.min(point[0], view.width - half));
    const isFree = (y) =>
      boxes.every((b) => Math.abs(b.y - y) > 13 || Math.abs(b.x - x) > b.half + half);
    const offsets = linesAbove ? [21, -13] : [-13, 21];
    const y = offsets.map((offset) => point[1] + offset).find(isFree);
    if (y === undefined) continue;
    boxes.push({ x, y, half });
    marks.push(svg("text", { class: "place halo", x, y }, label));
  }
  return marks;
}
