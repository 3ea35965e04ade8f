// Builds elements. Children are only ever appended as nodes or text, so no name can become markup.

const SVG = "http://www.w3.org/2000/svg";
export const ROWS_PER_PAGE = 500;

function build(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") setStyle(element, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

// The content security policy forbids style attributes, but not the style object.
function setStyle(element, style) {
  for (const [property, value] of Object.entries(style)) element.style.setProperty(property, value);
}

export const h = (tag, attributes, ...children) =>
  build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS(SVG, tag), attributes, children);

export function fill(element, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) fragment.append(child);
  }
  element.replaceChildren(fragment);
  return element;
}

/** Like `fill`, but the keyboard stays on the new element with the same `data-key`. */
export function refill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  fill(element, children);
  if (!key) return;
  const keyed = [...element.querySelectorAll("[data-key]")];
  keyed.find((other) => other.dataset.key === key)?.focus({ preventScroll: true });
}

/** Renders a long list a page at a time. */
export function paged(items, size, render, list = h("div")) {
  const more = h("button", { class: "more", onclick: showMore });
  function showMore() {
    list.append(...items.slice(list.children.length, list.children.length + size).map(render));
    more.hidden = list.children.length >= items.length;
    more.textContent = `Show more (${items.length - list.children.length} left)`;
  }
  showMore();
  return [list, more];
}

/** Wide tables scroll inside a frame that the keyboard can reach. */
function frame(label, head, body) {
  const content = h("table", null, h("thead", null, head), body);
  return h("div", { class: "scroll", role: "region", "aria-label": label, tabindex: 0 }, content);
}

export const table = (label, head, rows) => frame(label, head, h("tbody", null, rows));

export function pagedTable(label, head, items, row) {
  const [body, more] = paged(items, ROWS_PER_PAGE, row, h("tbody"));
  return [frame(label, head, body), !more.hidden && more];
}

export const th = (text, attributes) => h("th", { scope: "col", ...attributes }, text);
export const td = (content, attributes) => h("td", attributes, content);
export const NUMERIC = { class: "numeric" };
export const percent = (share) => `${(100 * share).toFixed(3)}%`;

/** A name from the user's data, which may read from right to left. */
export const bdi = (text) => h("bdi", null, text);

export const option = (value, text, selected) => h("option", { value, selected }, text);

export const swatch = (route) =>
  h("span", { class: "swatch", style: { background: route.colour } });
