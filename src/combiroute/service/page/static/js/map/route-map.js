// The map of a plan.

import { backdrop } from "./backdrop.js";
import { fill, h, svg } from "../common/dom.js";
import { depotMarks, leftOutMarks, nameMarks, routeMark, slopes } from "./map-marks.js";
import { layOut } from "./projection.js";
import { Viewport, ZOOM_STEP, bindGestures } from "./viewport.js";

const REACH_PIXELS = 16;
const PIXELS_PER_NAME = 7000;
const HELP = "Route map. Arrow keys move it, plus and minus zoom, and 0 shows the whole plan.";

export class RouteMap {
  #shapes = [];
  #spots = [];
  #slopes = new Map();
  #selected = null;
  #tiles = new Map();
  #frame = 0;
  #view = new Viewport(() => this.#drawSoon());
  #surface = svg("svg", { tabindex: 0, role: "application", "aria-label": HELP });
  #tip = h("div", { class: "tip", hidden: true });

  constructor(problem, signal, onSelect = () => {}) {
    this.problem = problem;
    this.layout = layOut(problem.request);
    const schematic = this.layout.kind === "schematic";
    const caption =
      schematic && h("p", { class: "caption" }, "Schematic: drawn from the distance matrix");
    this.element = h(
      "div",
      { class: "card map" },
      this.#surface,
      this.#controls(),
      caption,
      this.#tip,
    );
    bindGestures(this.#surface, this.#view, {
      onReset: () => this.#reset(),
      onHover: (position) => this.#describe(position && this.#spotAt(position)),
      onTap: (position) => {
        const spot = this.#spotAt(position);
        if (spot?.route) onSelect(spot.route.key, { keepView: true });
        this.#describe(spot);
      },
    });
    const observer = new ResizeObserver(() => this.#draw());
    observer.observe(this.element);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  show(routes, unassigned, selected, { keepView = false } = {}) {
    if (selected !== this.#selected) this.#view.moved = keepView;
    this.#selected = selected;
    this.#shapes = routes.map((route) => this.#shapeOf(route));
    this.#slopes = slopes(this.#shapes.flatMap(({ legs }) => legs));
    this.#spots = this.#spotsOf(routes, unassigned);
    this.#draw();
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

  #shapeOf(route) {
    const { points, between } = this.layout;
    const places = route.visits.map((visit) => visit.location);
    const leg = (to, i) => [points.get(places[i]), ...between(places[i], to), points.get(to)];
    const stops = route.visits
      .filter((visit) => visit.stop)
      .map((visit) => points.get(visit.location));
    return { route, legs: places.slice(1).map(leg), stops };
  }

  /** Everything that has a name: depots first, since their labels matter most. */
  #spotsOf(routes, unassigned) {
    const { problem } = this;
    const spot = (kind, location, name, more) => ({
      kind,
      name,
      at: this.layout.points.get(location),
      ...more,
    });
    const ends = [...problem.vehicles.values()].flatMap(({ start, end }) => [start, end ?? start]);
    const visited = (route) =>
      route.visits.map(
        (visit, order) =>
          visit.stop && spot("stop", visit.location, visit.stop, { route, visit, order }),
      );
    return [
      ...[...new Set(ends.map(String))].map((location) => spot("depot", location, location)),
      ...unassigned.map(({ stop, detail }) =>
        spot("left", problem.locationOf(stop), stop, { detail }),
      ),
      ...routes.flatMap(visited).filter(Boolean),
    ];
  }

  #isFaded = (route) => Boolean(route && this.#selected && route.key !== this.#selected);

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
    const others = this.#selected ? [] : this.#spots.map((spot) => spot.at);
    const points = [...shapes.flatMap(({ legs }) => legs.flat()), ...others];
    this.#view.fit(points, this.layout.kind === "geographic" ? 1e-4 : 10);
  }

  #draw() {
    const view = Object.assign(this.#view, {
      width: this.element.clientWidth,
      height: this.element.clientHeight,
    });
    if (!view.width || !this.#spots.length) return;
    if (!view.moved) this.#fit();
    const visible = this.#spots
      .filter(({ route }) => !this.#isFaded(route))
      .map((spot) => ({ ...spot, point: view.toScreen(spot.at) }))
      .filter(({ point }) => view.shows(point));
    const crowding = (visible.length * PIXELS_PER_NAME) / (view.width * view.height);
    const weight = Math.max(0.9, Math.min(2.2, 2.2 / crowding ** 0.3));
    const worldWidth = this.layout.kind === "geographic" ? view.scale : Infinity;
    const mark = (shape) =>
      routeMark(shape, view, { weight, worldWidth, faded: this.#isFaded(shape.route) });
    const selectedLast = this.#shapes.toSorted(
      (a, b) => this.#isFaded(b.route) - this.#isFaded(a.route),
    );
    const pointsOf = (kind) =>
      visible.filter((spot) => spot.kind === kind).map(({ point }) => point);
    const named = visible.filter(({ kind }) => crowding <= 1 || kind === "depot");
    const label = ({ name, order, point, at }) => ({
      point,
      linesAbove: this.#slopes.get(at) < 0,
      text: this.#selected && order ? `${order}. ${name}` : name,
    });
    fill(
      this.#surface,
      backdrop(this.layout.kind, view, this.problem, this.#tiles),
      selectedLast.map(mark),
      leftOutMarks(pointsOf("left")),
      depotMarks(pointsOf("depot")),
      nameMarks(named.map(label), view),
    );
  }

  #spotAt([x, y]) {
    let [nearest, least] = [null, REACH_PIXELS];
    for (const spot of this.#spots) {
      const point = this.#view.toScreen(spot.at);
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < least) [nearest, least] = [spot, distance];
    }
    return nearest;
  }

  #describe(spot) {
    this.#tip.hidden = !spot;
    if (!spot) return;
    const { name, route, visit, order, detail } = spot;
    const arrival =
      route && visit.arrival !== null ? `, arrives ${this.problem.moment(visit.arrival)}` : "";
    const remark = route ? `Stop ${order} of ${route.name}${arrival}` : (detail ?? "Depot");
    fill(this.#tip, h("strong", null, name), remark);
    const [x, y] = this.#view.toScreen(spot.at);
    const left = Math.min(x + 12, this.#view.width - this.#tip.offsetWidth - 6);
    const top =
      y + this.#tip.offsetHeight + 20 > this.#view.height
        ? y - this.#tip.offsetHeight - 12
        : y + 12;
    Object.assign(this.#tip.style, { left: `${Math.max(left, 6)}px`, top: `${top}px` });
  }
}
