// How numbers and text in tables are to be read.

import { h, option } from "../common/dom.js";
import { memory } from "../common/memory.js";

const earlier = memory("settings");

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

export function tableSettings(onChange) {
  const field = ([name, label, choices]) => {
    const options = Object.entries(choices).map(([value, text]) => option(value, text));
    return h("label", { class: "field" }, label, h("select", { name }, options));
  };
  const form = h("form", { class: "table-settings", hidden: true }, SETTINGS.map(field));
  const values = () => Object.fromEntries(new FormData(form));
  let signature;

  form.onchange = () => {
    // Another encoding gives other headers, so it cannot be remembered by them.
    const { encoding: _, ...lasting } = values();
    if (signature) earlier.set(signature, lasting);
    onChange();
  };

  return {
    element: form,
    values,

    offer(areTables) {
      form.hidden = !areTables;
      if (form.hidden) (form.reset(), (signature = null));
    },

    /** Takes up what was chosen before for stops with these headers. */
    recall(next) {
      if (!next || next === signature) return;
      const { encoding } = values();
      if (signature) form.reset();
      signature = next;
      for (const [name, value] of Object.entries({ ...earlier.get(next), encoding })) {
        form.elements[name].value = value;
      }
    },

    mark(findings) {
      const doubts = ({ code, setting }) => code === "doubtful_times" || setting === "plain_times";
      form.elements.plain_times.ariaInvalid = findings.some(doubts);
    },
  };
}
