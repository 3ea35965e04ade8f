// The first step: files or an example, and how tables are to be read.

import { bdi, fill, h, option } from "../common/dom.js";
import { EXAMPLES } from "./examples.js";
import { combine, isJson, snapshot } from "./intake.js";

const SETTINGS = [
  ["distance_unit", "Distances in", { km: "km", m: "metres", mi: "miles", nmi: "nautical miles" }],
  ["time_unit", "Times in", { min: "minutes", s: "seconds", h: "hours" }],
  [
    "plain_times",
    "Plain numbers as times",
    {
      "": "Detect",
      clock: "Times of day (830, 8.30)",
      elapsed: "Time since 00:00",
      day_fraction: "Parts of a day (0.5)",
    },
  ],
  ["decimal_mark", "Decimal mark", { "": "Detect", point: "Point (1.5)", comma: "Comma (1,5)" }],
  [
    "encoding",
    "Encoding",
    {
      "": "Detect",
      "utf-8": "UTF-8",
      cp1252: "Western",
      cp1250: "Central European",
      cp1251: "Cyrillic",
      cp1253: "Greek",
      cp1254: "Turkish",
      cp1255: "Hebrew",
      cp1256: "Arabic",
      cp1257: "Baltic",
      cp1258: "Vietnamese",
      cp874: "Thai",
      cp949: "Korean",
      cp932: "Japanese",
      gbk: "Simplified Chinese",
      cp950: "Traditional Chinese",
    },
  ],
];

function settingsForm() {
  const field = ([name, label, choices]) => {
    const options = Object.entries(choices).map(([value, text]) => option(value, text));
    return h("label", { class: "field" }, label, h("select", { name }, options));
  };
  return h("form", { class: "table-settings", hidden: true }, SETTINGS.map(field));
}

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

/** `onChange` gets a promise of the files. `findings` are the elements that say how they were read. */
export function dataPanel(onChange, findings) {
  let files = [];
  let holdsExample = false;
  const chips = h("ul", { class: "chips", "aria-label": "Files" });
  const form = settingsForm();
  form.addEventListener("change", () => onChange(Promise.resolve(files)));

  function hold(next, isExample) {
    [files, holdsExample] = [next, isExample];
    form.hidden = isExample || !files.length || isJson(files[0]);
    if (form.hidden) form.reset();
    element.classList.toggle("has-tables", !form.hidden);
    fill(chips, files.map(chip));
    return files;
  }

  function chip(file) {
    const remove = () =>
      onChange(
        Promise.resolve(
          hold(
            files.filter((f) => f !== file),
            false,
          ),
        ),
      );
    const button = h("button", { "aria-label": `Remove ${file.name}`, onclick: remove }, "×");
    return h("li", null, h("span", null, bdi(file.name)), button);
  }

  function add(added) {
    const copies = Promise.all(added.map(snapshot));
    return onChange(copies.then((fresh) => hold(combine(holdsExample ? [] : files, fresh), false)));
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
    dropZone(add),
    chips,
    findings,
    form,
    h("h3", { class: "examples" }, "Or try an example"),
    h("div", { class: "tiles examples" }, EXAMPLES.map(exampleButton)),
  );
  const settings = () => Object.fromEntries(new FormData(form));
  return { element, settings, holdsExample: () => holdsExample };
}
