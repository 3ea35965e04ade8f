// Tabs that work by arrow key. Only the open one is rendered.

import { fill, h } from "./dom.js";

export function tabs(renderers) {
  const titles = Object.keys(renderers);
  const panel = h("div", { role: "tabpanel", id: "details", class: "stack" });
  const buttons = titles.map((title) =>
    h("button", { role: "tab", "aria-controls": "details", onclick: () => choose(title) }, title),
  );
  let current = titles[0];

  function render() {
    buttons.forEach((button, index) => {
      button.setAttribute("aria-selected", titles[index] === current);
      button.tabIndex = titles[index] === current ? 0 : -1;
    });
    panel.setAttribute("aria-label", current);
    fill(panel, renderers[current]());
  }

  function choose(title) {
    current = title;
    render();
    buttons[titles.indexOf(title)].focus();
  }

  function onkeydown(event) {
    const here = titles.indexOf(current);
    const next = { ArrowRight: here + 1, ArrowLeft: here - 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose(titles.at(next % titles.length));
  }

  const list = h("div", { role: "tablist", "aria-label": "Details", onkeydown }, buttons);
  return {
    element: h("section", { class: "card details" }, list, panel),
    open: (title) => (current = title),
    refresh(badges) {
      titles.forEach((title, index) => {
        const badge = badges[title] > 0 && h("span", { class: "pill bad" }, badges[title]);
        fill(buttons[index], title, badge);
      });
      render();
    },
  };
}
