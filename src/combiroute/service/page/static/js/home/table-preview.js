// The first rows of each table, under what each column was taken for. Any column can be reassigned.

import { bdi, h, option, refill, table, td } from "../common/dom.js";
import { memory } from "../common/memory.js";
import { count } from "../common/words.js";

const choices = memory("columns");

/** Choices hold for any table with the same headers, in whatever file it comes. */
const signatureOf = ({ role, columns }) =>
  JSON.stringify([role, ...columns.map(({ header }) => header).sort()]);

/** Undefined if no table has the stops. */
export function stopsSignature(previews) {
  const stops = previews.find(({ role }) => role === "stops" || role === "shipments");
  return stops && signatureOf(stops);
}

const choicesFor = (preview) => new Map(choices.get(signatureOf(preview)));

/** The `column` fields of POST /v1/convert. */
export const columnFields = (previews) =>
  previews.flatMap((preview) =>
    [...choicesFor(preview)].map(([header, to]) => ["column", `${preview.role}:${header}=${to}`]),
  );

function columnHead(preview, column, meanings, onChange) {
  const { header, meaning, commodity, doubtful } = column;
  const isAmount = (field) => meanings.find((it) => it.field === field)?.amount;
  const key = `${preview.role} ${header}`;

  function choose() {
    const what = isAmount(select.value) && unit.value.trim();
    const chosen = choicesFor(preview).set(header, what ? `${select.value}_${what}` : select.value);
    choices.set(signatureOf(preview), [...chosen]);
    onChange();
  }

  const select = h(
    "select",
    { "aria-label": `Meaning of ${header}`, "data-key": key, onchange: choose },
    // Left unset, so that choosing what it was taken for confirms that.
    doubtful && h("option", { disabled: true, selected: true }, "Choose…"),
    meanings.map(({ field, label }) => option(field, label, !doubtful && field === meaning)),
  );
  const unit = h("input", {
    value: commodity,
    hidden: !isAmount(meaning),
    placeholder: "of what",
    "aria-label": `What ${header} counts`,
    "data-key": `${key} unit`,
    onchange: choose,
  });
  const note = doubtful ? "not used" : choicesFor(preview).has(header) && "your choice";
  return h(
    "th",
    { scope: "col", class: doubtful && "doubtful" },
    h("span", { class: "remark" }, h("strong", null, bdi(header)), note && ` · ${note}`),
    h("span", { class: "meaning" }, select, unit),
  );
}

function section(preview, meanings, onChange) {
  const { role, file, sheet, row_count: rowCount, columns, rows } = preview;
  const source = [file, sheet].filter(Boolean).join(" › ");
  const isLeftOut = (index) => columns[index].meaning === "ignore";
  const cell = (text, index) => td(bdi(text), { class: isLeftOut(index) && "left-out" });
  const forget = () => (choices.set(signatureOf(preview), null), onChange());
  const title = role[0].toUpperCase() + role.slice(1);
  return h(
    "div",
    { class: "preview" },
    h(
      "div",
      { class: "bar" },
      h("h3", null, title, h("small", null, " ", bdi(source), `, ${count(rowCount, "row")}`)),
      choicesFor(preview).size > 0 &&
        h("button", { class: "quiet", onclick: forget }, "Forget my choices"),
    ),
    table(
      `First rows of ${source}`,
      h(
        "tr",
        null,
        columns.map((column) => columnHead(preview, column, meanings[role], onChange)),
      ),
      rows.map((row) => h("tr", null, row.map(cell))),
    ),
  );
}

export function tablePreview(onChange) {
  const element = h("div", { class: "stack" });
  function show(previews, meanings) {
    const frames = () => [...element.querySelectorAll(".scroll")];
    const scrolled = frames().map((frame) => frame.scrollLeft);
    refill(
      element,
      previews.map((preview) => section(preview, meanings, onChange)),
    );
    frames().forEach((frame, index) => (frame.scrollLeft = scrolled[index] ?? 0));
  }
  return { element, show };
}
