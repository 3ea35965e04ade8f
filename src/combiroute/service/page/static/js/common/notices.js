// Statuses, warnings and faults.

import { h, table, td, th } from "./dom.js";
import { count } from "./words.js";

const FLAG = / \(--(?:"[^"]*"|[^)"])*\)|, as in --depot "[^"]*"/g;

/** The reader of tables names the command's flags, for which the page has controls. */
const unflagged = (text) =>
  text.replace(FLAG, (flag) =>
    flag.includes("plain-times") ? " under “Plain numbers as times”" : "",
  );

export const pill = ({ tone, text }) => h("span", { class: `pill ${tone}` }, text);

export const notice = (tone, ...content) =>
  h("div", { class: `notice ${tone}`, role: tone === "bad" ? "alert" : null }, content);

/** `brief` folds all but the first away, to leave room for the map. */
export function warningList(warnings, { brief = false } = {}) {
  if (!warnings.length) return null;
  const title = h("strong", null, `${count(warnings.length, "thing")} worth checking: `);
  const details = warnings.map(({ detail }) => unflagged(detail));
  if (details.length === 1) return notice("warn", title, details[0]);
  return h(
    "details",
    { class: "notice warn", open: !brief },
    h("summary", null, title, h("span", null, details[0])),
    h(
      "ul",
      null,
      details.map((detail) => h("li", null, detail)),
    ),
  );
}

export function errorNotice(error) {
  if (!error.errors?.length) return notice("bad", error.message);
  if (!error.errors.some((fault) => fault.file || fault.pointer)) {
    return notice("bad", error.errors.map((fault) => unflagged(fault.detail)).join(" "));
  }
  const title = h("strong", null, `${count(error.errors.length, "fault")} to mend`);
  const inTables = error.errors.some((fault) => fault.file);
  const headers = inTables ? ["File", "Row", "Column"] : ["Where"];
  const place = (fault) =>
    inTables
      ? [
          [fault.file?.replace(/^--.*/, "Fleet and depot"), fault.sheet]
            .filter(Boolean)
            .join(" › "),
          fault.row,
          fault.column,
        ]
      : [fault.pointer];
  const rows = error.errors.map((fault) =>
    h(
      "tr",
      null,
      place(fault).map((part, index) => td(part, { "data-label": part && headers[index] })),
      td(unflagged(fault.reason ?? fault.detail), { class: "prose" }),
    ),
  );
  const head = h(
    "tr",
    null,
    [...headers, "What is wrong"].map((text) => th(text)),
  );
  return notice("bad", title, h("div", { class: "faults" }, table("Faults", head, rows)));
}
