// The first step: files, or an example.

import { bdi, fill, h } from "../common/dom.js";
import { EXAMPLES } from "./examples.js";
import { combine, isJson, snapshot } from "./intake.js";

function dropZone(onFiles) {
  const input = h("input", {
    type: "file",
    multiple: true,
    class: "visually-hidden",
    accept: ".csv,.tsv,.txt,.xlsx,.xlsm,.json",
    onchange: () => onFiles([...input.files]).finally(() => (input.value = "")),
  });
  const hover = (event) => {
    event.preventDefault();
    zone.classList.toggle("over", event.type === "dragover");
    if (event.type === "drop") onFiles([...event.dataTransfer.files]);
  };
  const zone = h(
    "label",
    { class: "drop", ondragover: hover, ondragleave: hover, ondrop: hover },
    input,
    h("strong", null, "Drop files here, or ", h("span", { class: "link" }, "choose them")),
    h("span", { class: "muted" }, "Stops and vehicles as CSV or Excel, or a request as JSON"),
  );
  return zone;
}

/** `onChange` gets a promise of {files, isExample}. `findings` show how they were read. */
export function dataPanel(onChange, findings) {
  let held = { files: [], isExample: false };
  const chips = h("ul", { class: "chips", "aria-label": "Files" });

  function hold(files, isExample = false) {
    element.classList.toggle("has-tables", !isExample && files.length > 0 && !isJson(files[0]));
    fill(chips, files.map(chip));
    return (held = { files, isExample });
  }

  function chip(file) {
    const remove = () => onChange(hold(held.files.filter((other) => other !== file)));
    const button = h("button", { "aria-label": `Remove ${file.name}`, onclick: remove }, "×");
    return h("li", null, h("span", null, bdi(file.name)), button);
  }

  function add(added) {
    const copies = Promise.all(added.map(snapshot));
    return onChange(copies.then((fresh) => hold(combine(held.isExample ? [] : held.files, fresh))));
  }

  const exampleButton = ({ title, hint, load }) =>
    h(
      "button",
      { class: "tile", onclick: () => onChange(load().then((file) => hold([file], true))) },
      h("strong", null, title),
      h("span", { class: "muted" }, hint),
    );

  const template = h("a", { href: "page/template.xlsx", download: true }, "Excel template");
  const element = h(
    "section",
    { class: "card stack" },
    h("div", { class: "bar" }, h("h2", { "data-step": 1 }, "Your stops and vehicles"), template),
    h("div", { class: "stack files" }, dropZone(add), chips),
    findings,
    h("h3", { class: "examples" }, "Or try an example"),
    h("div", { class: "tiles examples" }, EXAMPLES.map(exampleButton)),
  );
  return element;
}
