// Undo and redo, and the way from a changed plan back to the solver.

import { submitJob } from "../common/api.js";
import { h } from "../common/dom.js";
import { requestToImprove } from "./requests.js";
import { count, isolate } from "../common/words.js";

function bindKeys(editor, signal) {
  const onkeydown = (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (!["y", "z"].includes(key) || event.target.closest("input")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) editor.redo();
    else editor.undo();
  };
  addEventListener("keydown", onkeydown, { signal });
}

/** A pin can contradict the request. Its pointer means nothing to someone who never saw the JSON. */
function byStop(error, { stops }) {
  for (const fault of error.errors) {
    const stop = stops[fault.pointer?.match(/^\/stops\/(\d+)\//)?.[1]];
    if (stop) fault.pointer = `Stop ${isolate(String(stop.id))}`;
  }
  return error;
}

export function changeBar(editor, signal) {
  const button = (text, onclick, attributes) => h("button", { ...attributes, onclick }, text);
  const undo = button("Undo", editor.undo, { title: "Ctrl+Z" });
  const redo = button("Redo", editor.redo, { title: "Ctrl+Shift+Z" });
  const pin = button("", () => editor.togglePins(editor.movedButNotPinned), {
    title: "A stop that is not pinned may go to another vehicle when the rest is improved.",
  });
  const improve = button("Improve the rest", solveAgain, {
    class: "primary",
    title: "Solves again. Pinned stops stay on their vehicles, and what is out stays out.",
  });
  const hint = h(
    "span",
    { class: "muted" },
    "Drag a stop to change the plan, or click it for more.",
  );

  async function solveAgain() {
    improve.disabled = true;
    await editor.inTurn(async () => {
      const request = requestToImprove(editor.draft);
      const job = await submitJob(request).catch((error) => {
        throw byStop(error, request);
      });
      location.hash = `#/jobs/${job.id}`;
    });
    improve.disabled = false;
  }

  function update() {
    const loose = editor.movedButNotPinned.length;
    hint.hidden = editor.isChanged || editor.undone.length > 0;
    undo.hidden = redo.hidden = !hint.hidden;
    undo.disabled = !editor.isChanged;
    redo.disabled = !editor.undone.length;
    improve.hidden = !editor.isChanged;
    pin.hidden = !loose;
    pin.textContent = `Pin ${count(loose, "moved stop")}`;
  }

  bindKeys(editor, signal);
  return { element: h("div", { class: "actions" }, hint, pin, undo, redo, improve), update };
}
