// The streets under a plan, from the service's own map.
// They have a canvas to themselves, so that a change to the plan does not draw them again.

import { getStreets } from "../common/api.js";
import { h } from "../common/dom.js";
import { decodePolyline, latitudeAt, modulo } from "./projection.js";

const STYLES = { path: [0.6, "#dfe4ea"], minor: [1, "#d2d9e2"], major: [2.2, "#c0c9d5"] };
const SETTLE_MS = 200;
const RETRY_MS = 3000;
// A path holds single precision, so its points count from the corner, in about metres.
const UNITS_PER_WORLD = 4e7;

const longitudeAt = (x) => modulo(x * 360, 360) - 180;

export class Streets {
  element = h("canvas", { class: "streets" });
  /** The credit that must be shown, once there are streets to see. */
  credit = null;
  #loaded = null;
  #drawn = "";
  #timer;

  constructor(project, signal, onLoad) {
    Object.assign(this, { project, signal, onLoad });
  }

  draw(view) {
    const state = [view.width, view.height, view.scale, ...view.centre].join();
    if (state === this.#drawn) return;
    this.#drawn = state;
    clearTimeout(this.#timer);
    if (!this.#covers(view)) this.#timer = setTimeout(() => this.#load(view), SETTLE_MS);
    this.element.width = view.width * devicePixelRatio;
    this.element.height = view.height * devicePixelRatio;
    if (!this.#loaded) return;
    const pen = this.element.getContext("2d");
    const scale = view.scale / UNITS_PER_WORLD;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.transform(scale, 0, 0, scale, ...view.toScreen(this.#loaded.from));
    for (const [kind, [width, colour]] of Object.entries(STYLES)) {
      Object.assign(pen, { lineWidth: width / scale, strokeStyle: colour, lineJoin: "bevel" });
      pen.stroke(this.#loaded.paths[kind]);
    }
  }

  #covers(view) {
    if (!this.#loaded) return false;
    const { from, to, scale, complete } = this.#loaded;
    const [[left, top], [right, bottom]] = [from, to].map(view.toScreen);
    const isInside = left <= 0 && top <= 0 && right >= view.width && bottom >= view.height;
    return isInside && (complete || view.scale < 1.5 * scale);
  }

  async #load(view) {
    if (this.signal.aborted) return;
    const { width, height, scale } = view;
    const [from, to] = [-0.1, 1.1].map((share) => view.toPlane([share * width, share * height]));
    const [west, east] = [from[0], to[0]].map(longitudeAt);
    if (to[0] - from[0] >= 1 || west >= east) return;
    const latitudes = [to[1], from[1]].map((y) => Math.max(-85, Math.min(latitudeAt(y), 85)));
    const timer = this.#timer;
    const answer = await getStreets([west, latitudes[0], east, latitudes[1]]).catch((error) => {
      // The map is still being read. After any other failure the plan does without streets.
      if (error.status === 503 && timer === this.#timer) {
        this.#timer = setTimeout(() => this.#load(view), RETRY_MS);
      }
    });
    if (!answer || timer !== this.#timer) return;
    const path = (kind) => [kind, this.#path(answer.streets[kind] ?? [], from)];
    const paths = Object.fromEntries(Object.keys(STYLES).map(path));
    this.#loaded = { from, to, scale, complete: answer.complete, paths };
    this.credit = Object.values(answer.streets).some((all) => all.length) && answer.attribution;
    this.#drawn = "";
    this.onLoad();
  }

  #path(streets, [left, top]) {
    const path = new Path2D();
    for (const street of streets) {
      decodePolyline(street).forEach((place, index) => {
        const [x, y] = this.project(place);
        path[index ? "lineTo" : "moveTo"](
          (x - left) * UNITS_PER_WORLD,
          (y - top) * UNITS_PER_WORLD,
        );
      });
    }
    return path;
  }
}
