// Statuses, warnings and faults.

import { h, table, td, th } from "./dom.js";
import { count } from "./words.js";

export const pill = ({ tone, text }) => h("span", { class: `pill ${tone}` }, text);

export const notice = (tone, ...content) =>
  h("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : null }, content);

/** `brief` folds all but the first away, to leave room for the map. */
export function warningList(warnings, { brief = false } = {}) {
  if (!warnings.length) return null;
  const title = h("strong", null, `${count(warnings.length, "thing")} worth checking: `);
  if (warnings.length === 1) return notice("warn", title, warnings[0].detail);
  return h(
    "details",
    { class: "notice warn", open: !brief },
    h("summary", null, title, h("span", null, warnings[0].detail)),
    h(
      "ul",
      null,
      warnings.map((warning) => h("li", null, warning.detail)),
    ),
  );
}

export function errorNotice(error) {
  if (!error.errors?.length) return notice("bad", error.message);
  if (!error.errors.some((fault) => fault.file || fault.pointer)) {
    return notice("bad", error.errors.map((fault) => fault.detail).join(" "));
  }
  const title = h("strong", null, `${count(error.errors.length, "fault")} to mend`);
  const inTables = error.errors.some((fault) => fault.file);
  const headers = inTables ? ["File", "Row", "Column"] : ["Where"];
  const place = (fault) =>
    inTables
      ? [[fault.file, fault.sheet].filter(Boolean).join(" › "), fault.row, fault.column]
      : [fault.pointer];
  const rows = error.errors.map((fault) =>
    h(
      "tr",
      null,
      place(fault).map((part, index) => td(part, { "data-label": part && headers[index] })),
      td(fault.reason ?? fault.detail, { class: "prose" }),
    ),
  );
  const head = h(
    "tr",
    null,
    [...headers, "What is wrong"].map((text) => th(text)),
  );
  return notice("bad", title, h("div", { class: "faults" }, table("Faults", head, rows)));
}
