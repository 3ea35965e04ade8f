// Which part of the plane is on screen, and the gestures and keys that move it.

import { largest, smallest } from "../common/extremes.js";

// The sides are wider, to stay clear of the zoom buttons.
const MARGINS = [60, 36];
const PAN_STEP = 60;
const DRAG_THRESHOLD = 4;
const ZOOM_RANGE = [1 / 8, 1e5];
export const ZOOM_STEP = 1.6;

export class Viewport {
  width = 0;
  height = 0;
  centre = [0, 0];
  scale = 1;
  /** Until the person moves it, the view keeps fitting the plan. */
  moved = false;

  constructor(onChange) {
    this.onChange = onChange;
  }

  /** `leastSpan` stands in for the extent of a plan that is all in one place. */
  fit(points, leastSpan) {
    const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
    const spans = [xs, ys].map((values) => largest(values) - smallest(values));
    const room = [this.width, this.height].map((size, axis) =>
      Math.max(size - 2 * MARGINS[axis], 1),
    );
    this.centre = [smallest(xs) + spans[0] / 2, smallest(ys) + spans[1] / 2];
    this.scale = 1 / (Math.max(spans[0] / room[0], spans[1] / room[1]) || leastSpan / room[0]);
    this.fitted = this.scale;
    this.moved = false;
  }

  /** A view that was moved keeps its top left corner, so that the plan stays under the pointer. */
  resized(width, height) {
    const growth = [width - this.width, height - this.height];
    this.centre = this.centre.map((value, axis) => value + growth[axis] / 2 / this.scale);
    return Object.assign(this, { width, height });
  }

  toScreen = ([x, y]) => [
    (x - this.centre[0]) * this.scale + this.width / 2,
    (y - this.centre[1]) * this.scale + this.height / 2,
  ];

  toPlane = ([x, y]) => [
    (x - this.width / 2) / this.scale + this.centre[0],
    (y - this.height / 2) / this.scale + this.centre[1],
  ];

  shows = ([x, y]) => x > -20 && y > -20 && x < this.width + 20 && y < this.height + 20;

  pan(right, down) {
    this.centre = [this.centre[0] - right / this.scale, this.centre[1] - down / this.scale];
    this.moved = true;
    this.onChange();
  }

  zoom(factor, around = [this.width / 2, this.height / 2]) {
    const anchor = this.toPlane(around);
    const [least, most] = ZOOM_RANGE.map((limit) => limit * this.fitted);
    this.scale = Math.min(Math.max(this.scale * factor, least), most);
    const [x, y] = this.toScreen(anchor);
    this.pan(around[0] - x, around[1] - y);
  }
}

function bindKeys(surface, view, onReset) {
  const actions = {
    ArrowLeft: () => view.pan(PAN_STEP, 0),
    ArrowRight: () => view.pan(-PAN_STEP, 0),
    ArrowUp: () => view.pan(0, PAN_STEP),
    ArrowDown: () => view.pan(0, -PAN_STEP),
    "+": () => view.zoom(ZOOM_STEP),
    "=": () => view.zoom(ZOOM_STEP),
    "-": () => view.zoom(1 / ZOOM_STEP),
    0: onReset,
  };
  surface.addEventListener("keydown", (event) => {
    if (!actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  });
}

export function positionOn(surface, { clientX, clientY }) {
  const { left, top } = surface.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

/** One pointer pans, unless `onPress` takes it, and two pinch. A press that does not move is a tap. */
export function bindGestures(surface, view, { onReset, onHover, onPress, onTap }) {
  const pointers = new Map();
  let travelled = 0;
  const position = (event) => positionOn(surface, event);
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  surface.onpointerdown = (event) => {
    surface.setPointerCapture(event.pointerId);
    if (!onPress(event, position(event))) pointers.set(event.pointerId, position(event));
    travelled = 0;
  };
  surface.onpointermove = (event) => {
    const [before, now] = [pointers.get(event.pointerId), position(event)];
    if (!before) return onHover(now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, now);
    travelled += apart(before, now);
    if (other) view.zoom(apart(now, other) / (apart(before, other) || 1), other);
    else view.pan(now[0] - before[0], now[1] - before[1]);
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    pointers.delete(event.pointerId);
    if (event.type === "pointerup" && travelled < DRAG_THRESHOLD) onTap(position(event));
  };
  surface.onpointerleave = (event) => event.pointerType === "mouse" && onHover(null);
  surface.ondblclick = (event) => view.zoom(ZOOM_STEP, position(event));
  // The wheel scrolls the page until the map has been clicked. A touchpad's pinch sets ctrlKey.
  const onWheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== surface) return;
    event.preventDefault();
    view.zoom(Math.exp(-Math.max(-100, Math.min(100, event.deltaY)) / 250), position(event));
  };
  surface.addEventListener("wheel", onWheel, { passive: false });
  bindKeys(surface, view, onReset);
}
