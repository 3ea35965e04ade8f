// The map of a plan.

import { backdrop } from "./backdrop.js";
import { bdi, fill, h, svg } from "../common/dom.js";
import {
  aimMarks,
  crowdMarks,
  nameMarks,
  pointMarks,
  routeMark,
  shipmentMarks,
  slopes,
} from "./map-marks.js";
import { isStopSpot, legAt, shapeOf, spotAt, spotsInView, spotsOf } from "./shapes.js";
import { Streets } from "./streets.js";
import { Viewport, ZOOM_STEP, bindGestures, positionOn } from "./viewport.js";
import { isolate } from "../common/words.js";

const REACH_PIXELS = 16;
const GRAB_PIXELS = 8;
const PIXELS_PER_NAME = 7000;
// More than this cannot be redrawn as the map moves.
const MOST_VISITS_DRAWN = 15000;
const CROWDED = "Too many routes to draw. Zoom in, or choose a stop or a vehicle.";
const HELP = "Route map. Arrow keys move it, plus and minus zoom, and 0 shows the whole plan.";
const ROADS_CREDIT = "Roads © OpenStreetMap contributors";
const { hasStreets, tileUrl } = document.body.dataset;

export class RouteMap {
  #routes = null;
  #shapes = [];
  #spots = [];
  #slopes = new Map();
  #chosen = {};
  #tiles = new Map();
  #streets = null;
  #frame = 0;
  #view = new Viewport(() => this.#drawSoon());
  #surface = svg("svg", { tabindex: 0, role: "application", "aria-label": HELP });
  #aim = svg("g", { class: "aim" });
  #crowded = h("p", { class: "caption", hidden: true }, CROWDED);
  #tip = h("div", { class: "tip", hidden: true });

  /** `onGrab` answers whether the press on a stop is taken for a drag, rather than to pan. */
  constructor(problem, signal, { onPick = () => {}, onGrab = () => false } = {}) {
    this.problem = problem;
    const { kind, project } = problem.layout;
    if (hasStreets && !tileUrl && kind === "geographic") {
      this.#streets = new Streets(project, signal, () => this.#draw());
    }
    const caption =
      kind === "schematic" &&
      h("p", { class: "caption" }, "Schematic: drawn from the distance matrix");
    const parts = [this.#streets?.element, this.#surface, this.#controls(), caption, this.#crowded];
    this.element = h("div", { class: "card map" }, parts, this.#tip);
    bindGestures(this.#surface, this.#view, {
      onReset: () => this.#reset(),
      onHover: (position) => this.#describe(position && this.#spotAt(position)),
      onPress: (event, position) => {
        const spot = this.#spotAt(position, GRAB_PIXELS);
        return isStopSpot(spot) && onGrab(event, spot.name);
      },
      onTap: (position) => {
        const spot = this.#spotAt(position);
        if (isStopSpot(spot)) onPick(spot.name);
        this.#describe(spot);
      },
    });
    const observer = new ResizeObserver(() => this.#draw());
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /** `selected` is the key of the route to show alone, and `picked` the stop to ring. */
  show(routes, unassigned, { keepView = false, ...chosen } = {}) {
    const isOther = ["selected", "picked"].some((name) => chosen[name] !== this.#chosen[name]);
    if (keepView || isOther) this.#view.moved = keepView;
    this.#chosen = chosen;
    if (routes !== this.#routes) {
      this.#routes = routes;
      this.#shapes = routes.map((route) => shapeOf(this.problem.layout, route));
      this.#slopes = slopes(this.#shapes.flatMap(({ legs }) => legs));
    }
    // Of several stops at one place, the pointer finds the last: so the chosen ones go there.
    const rank = ({ name, route }) => (name === chosen.picked) * 2 - this.#isFaded(route);
    this.#spots = spotsOf(this.problem, routes, unassigned).sort((a, b) =>
      isStopSpot(a) && isStopSpot(b) ? rank(a) - rank(b) : isStopSpot(a) - isStopSpot(b),
    );
    this.#tip.hidden = true;
    this.#draw();
  }

  /** Where a stop would go if it were dropped at the pointer: {vehicle, copy, gaps}, or null. */
  aim(stop, pointer) {
    const position = pointer && positionOn(this.#surface, pointer);
    const found = position ? this.#targetAt(stop, position) : null;
    fill(this.#aim, found && aimMarks(found, this.#spotOf(stop).at, this.#view));
    if (position) this.#tip.hidden = true;
    return found && { vehicle: found.route.vehicle, copy: found.route.copy, gaps: found.gaps };
  }

  #targetAt(stop, position) {
    const spots = this.#spots.filter(({ route, name }) => route || name === stop);
    const spot = spotAt(spots, this.#view, position, GRAB_PIXELS);
    if (spot?.name === stop) return null;
    if (spot) return { route: spot.route, gaps: [spot.call, spot.call + 1], ends: [spot.at] };
    const found = legAt(this.#shapes, this.#view, position, REACH_PIXELS);
    if (!found) return null;
    const { route, legs, onRoads } = found.shape;
    if (onRoads) return { route, ends: [this.#view.toPlane(position)] };
    const [leg, hasStart] = [legs[found.index], route.visits[0].type === "start"];
    return { route, gaps: [found.index + !hasStart], ends: [leg[0], leg.at(-1)] };
  }

  #controls() {
    const button = (text, label, onclick) =>
      h("button", { "aria-label": label, title: label, onclick }, text);
    return h(
      "div",
      { class: "controls" },
      button("+", "Zoom in", () => this.#view.zoom(ZOOM_STEP)),
      button("−", "Zoom out", () => this.#view.zoom(1 / ZOOM_STEP)),
      button("Fit", "Fit the plan", () => this.#reset()),
    );
  }

  #isFaded = (route) =>
    Boolean(route && this.#chosen.selected && route.key !== this.#chosen.selected);
  #spotAt = (position, reach = REACH_PIXELS) => spotAt(this.#spots, this.#view, position, reach);
  #spotOf = (stop) => this.#spots.find((spot) => isStopSpot(spot) && spot.name === stop);

  #reset() {
    this.#view.moved = false;
    this.#draw();
  }

  #drawSoon() {
    this.#tip.hidden = true;
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#draw());
  }

  #fit() {
    const shapes = this.#shapes.filter(({ route }) => !this.#isFaded(route));
    const others = this.#chosen.selected ? [] : this.#spots.map((spot) => spot.at);
    const points = [...shapes.flatMap(({ legs, stops }) => [...legs.flat(), ...stops]), ...others];
    this.#view.fit(points, this.problem.layout.kind === "geographic" ? 1e-4 : 10);
  }

  /** Of the chosen stop or else the chosen route, as [from, to]. All at once would hide the routes. */
  #shipments() {
    const { picked, selected } = this.#chosen;
    const stops = this.#shapes.find(({ route }) => route.key === selected)?.route.stops ?? [];
    const shipments = new Set((picked ? [picked] : stops).map(this.problem.shipmentOf));
    const point = (stop) => this.problem.layout.points.get(this.problem.locationOf(stop));
    return [...shipments].filter(Boolean).map(({ from, to }) => [point(from), point(to)]);
  }

  /** All of them, or else those with a stop in view, or else only the chosen one. */
  #shapesToDraw() {
    const fit = (shapes) =>
      shapes.reduce((sum, { route }) => sum + route.visits.length, 0) <= MOST_VISITS_DRAWN;
    if (fit(this.#shapes)) return { shapes: this.#shapes };
    const isChosen = ({ route }) => route.key === this.#chosen.selected;
    const isInView = (at) => this.#view.shows(this.#view.toScreen(at));
    const near = this.#shapes.filter((shape) => isChosen(shape) || shape.stops.some(isInView));
    if (fit(near)) return { shapes: near };
    return { shapes: near.filter(isChosen), isCrowded: !this.#chosen.selected };
  }

  #draw() {
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !this.#spots.length) return;
    const view = this.#view.resized(width, height);
    if (!view.moved || !view.fitted) this.#fit();
    const { selected, picked, pins } = this.#chosen;
    const { shapes, isCrowded } = this.#shapesToDraw();
    const spots = this.#spots.filter(({ route }) => !this.#isFaded(route));
    const visible = spotsInView(spots, view, !picked && spots.length > MOST_VISITS_DRAWN);
    this.#crowded.hidden = !isCrowded;
    const crowding = (visible.length * PIXELS_PER_NAME) / (width * height);
    const weight = Math.max(0.9, Math.min(2.2, 2.2 / crowding ** 0.3));
    const worldWidth = this.problem.layout.kind === "geographic" ? view.scale : Infinity;
    const mark = (shape) =>
      routeMark(shape, view, { weight, worldWidth, faded: this.#isFaded(shape.route) });
    const selectedLast = shapes.toSorted((a, b) => this.#isFaded(b.route) - this.#isFaded(a.route));
    const marks = (kind, test = (spot) => spot.kind === kind) =>
      pointMarks(
        kind,
        visible.filter(test).map(({ point }) => point),
      );
    const isPicked = (spot) => isStopSpot(spot) && spot.name === picked;
    const isBroken = ({ route, name }) => route?.violations.some(({ stop }) => stop === name);
    const named = visible.filter((spot) => !isPicked(spot) && (crowding <= 1 || !isStopSpot(spot)));
    const label = ({ name, visit, point, at }) => ({
      point,
      linesAbove: this.#slopes.get(at) < 0,
      text: selected && visit ? `${visit.order}. ${name}` : name,
    });
    this.#streets?.draw(view);
    const streets = this.#streets?.credit;
    const credit = streets || (this.#shapes.some(({ onRoads }) => onRoads) && ROADS_CREDIT);
    const [ground, legend] = backdrop(view, this.problem, { tiles: this.#tiles, streets, credit });
    fill(
      this.#surface,
      ground,
      selectedLast.map(mark),
      isCrowded && crowdMarks(visible.filter(({ route }) => route)),
      shipmentMarks(this.#shipments(), view),
      ["left", "reload", "depot"].map((kind) => marks(kind)),
      marks("pinned", (spot) => isStopSpot(spot) && pins?.has(spot.name)),
      marks("broken", isBroken),
      marks("picked", isPicked),
      nameMarks([...visible.filter(isPicked), ...named].map(label), view),
      this.#aim,
      legend,
    );
  }

  #describe(spot) {
    this.#tip.hidden = !spot;
    this.#surface.classList.toggle("on-stop", isStopSpot(spot));
    if (!spot) return;
    const { name, route, visit, detail } = spot;
    const arrival =
      route && visit.arrival !== null ? `, arrives ${this.problem.moment(visit.arrival)}` : "";
    const remark = route ? `Stop ${visit.order} of ${isolate(route.name)}${arrival}` : detail;
    fill(this.#tip, h("strong", null, bdi(name)), remark);
    const [x, y] = this.#view.toScreen(spot.at);
    const left = Math.min(x + 12, this.#view.width - this.#tip.offsetWidth - 6);
    const top =
      y + this.#tip.offsetHeight + 20 > this.#view.height
        ? y - this.#tip.offsetHeight - 12
        : y + 12;
    Object.assign(this.#tip.style, { left: `${Math.max(left, 6)}px`, top: `${top}px` });
  }
}
