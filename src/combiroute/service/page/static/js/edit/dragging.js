// Drags a stop from the map or the list, to a route on the map or a place in the list.

import { bdi, fill, h } from "../common/dom.js";
import { isStop } from "./draft.js";
import { LEFT_OUT } from "../plan/fleet-list.js";
import { isolate } from "../common/words.js";

const THRESHOLD_PIXELS = 5;
const SCROLL_EDGE_PIXELS = 32;
const SCROLL_STEP_PIXELS = 9;

function meaning({ problem, draft }, target) {
  if (!target) return "Drop it on a route or a vehicle";
  if (target === LEFT_OUT) return "Take it out";
  const name = isolate(problem.nameOf(target));
  if (target.gaps?.length !== 1) return `To ${name}`;
  const before = draft.callsOn(target)[target.gaps[0] - 1];
  if (!before) return `To ${name}, first`;
  return `To ${name}, after ${isStop(before) ? isolate(before) : "the reload"}`;
}

/** Nothing happens until the pointer has moved, so that a click stays a click. Escape cancels. */
export function dragStop(press, stop, { editor, map, list }) {
  const label = h("div", { class: "tip dragged" });
  const done = new AbortController();
  let [pointer, target, marked] = [press, null, null];

  function targetInList(element) {
    while (list.contains(element) && typeof element.target !== "function")
      element = element.parentElement;
    if (!list.contains(element)) return null;
    const { top, height } = element.getBoundingClientRect();
    const isBelow = pointer.clientY > top + height / 2;
    const found = element.target(isBelow);
    marked = element;
    marked.dataset.drop = found.gaps ? (isBelow ? "below" : "above") : "on";
    return found;
  }

  function aim() {
    const { clientX: x, clientY: y } = pointer;
    const element = document.elementFromPoint(x, y);
    delete marked?.dataset.drop;
    target = map.aim(stop, map.element.contains(element) && pointer) ?? targetInList(element);
    fill(label, h("strong", null, bdi(stop)), meaning(editor, target));
    const left = Math.min(x + 14, document.documentElement.clientWidth - label.offsetWidth - 4);
    Object.assign(label.style, { left: `${left}px`, top: `${y + 14}px` });
  }

  function scrollNearEdges() {
    if (done.signal.aborted) return;
    const { left, right, top, bottom } = list.getBoundingClientRect();
    const { clientX: x, clientY: y } = pointer;
    const way = (y > bottom - SCROLL_EDGE_PIXELS) - (y < top + SCROLL_EDGE_PIXELS);
    if (way && x > left && x < right) (list.scrollBy(0, way * SCROLL_STEP_PIXELS), aim());
    requestAnimationFrame(scrollNearEdges);
  }

  function follow(event) {
    pointer = event;
    if (!label.isConnected) {
      const distance = Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY);
      if (distance < THRESHOLD_PIXELS) return;
      document.body.append(label);
      // With the pointer elsewhere, letting go is no click on the row where the drag began.
      document.body.setPointerCapture(event.pointerId);
      scrollNearEdges();
    }
    aim();
  }

  function end(isDropped) {
    done.abort();
    label.remove();
    delete marked?.dataset.drop;
    map.aim(stop, null);
    if (isDropped && target === LEFT_OUT) editor.takeOut(stop);
    else if (isDropped && target) editor.move(stop, target);
  }

  const listen = (type, listener) => addEventListener(type, listener, { signal: done.signal });
  listen("pointermove", follow);
  listen("pointerup", () => end(true));
  listen("pointercancel", () => end(false));
  listen("keydown", ({ key }) => key === "Escape" && end(false));
}
