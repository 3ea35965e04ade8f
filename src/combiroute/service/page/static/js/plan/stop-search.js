// Finds a stop by its name, its place or its metadata.

import { bdi, fill, h } from "../common/dom.js";

const MOST_MATCHES = 8;

const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** `whereIs` says which vehicle has a stop. The key / leads here from anywhere on the page. */
export function stopSearch(problem, whereIs, onPick, signal) {
  let index;
  let [matches, active] = [[], 0];
  const list = h("ul", { id: "matches", role: "listbox", "aria-label": "Stops", hidden: true });
  const input = h("input", {
    type: "search",
    role: "combobox",
    dir: "auto",
    placeholder: "Find a stop",
    "aria-label": "Find a stop",
    "aria-controls": "matches",
    "aria-expanded": "false",
    autocomplete: "off",
    oninput: search,
    onfocus: search,
    onblur: () => show(false),
    onkeydown,
  });

  function entry(stop) {
    const notes = [problem.locationOf(stop), ...problem.metadataOf(stop).map(([, text]) => text)];
    return { stop, name: plain(stop), text: plain([stop, ...notes].join(" ")) };
  }

  function search() {
    index ??= [...problem.stops.keys()].map(entry);
    const wanted = plain(input.value.trim());
    const rank = ({ name }) => (name === wanted ? 0 : name.includes(wanted) ? 1 : 2);
    const found = index.filter(({ text }) => wanted.split(/\s+/).every((it) => text.includes(it)));
    matches = found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_MATCHES);
    active = 0;
    show(Boolean(wanted));
  }

  function show(open) {
    const row = ({ stop }, place) =>
      h(
        "li",
        {
          id: `match-${place}`,
          role: "option",
          "aria-selected": String(place === active),
          onpointerdown: (event) => (event.preventDefault(), pick(stop)),
        },
        bdi(stop),
        h("small", null, bdi(whereIs(stop))),
      );
    const none = h("li", { class: "muted" }, "No stop matches.");
    fill(list, open && (matches.length ? matches.map(row) : none));
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    input.setAttribute("aria-activedescendant", open && matches.length ? `match-${active}` : "");
  }

  function pick(stop) {
    input.value = "";
    show(false);
    onPick(stop);
  }

  function onkeydown(event) {
    if (list.hidden || !matches.length) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step && event.key !== "Enter") return;
    event.preventDefault();
    if (!step) return pick(matches[active].stop);
    active = (active + step + matches.length) % matches.length;
    show(true);
  }

  const focus = (event) => {
    if (event.key !== "/" || event.target.closest("input, select")) return;
    event.preventDefault();
    input.focus();
  };
  addEventListener("keydown", focus, { signal });
  return h("div", { class: "search" }, input, list);
}
