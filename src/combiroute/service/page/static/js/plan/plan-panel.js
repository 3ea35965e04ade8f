// A plan: its figures, the map beside the vehicles, and the details in tabs.

import { fill, h, refill } from "../common/dom.js";
import { dragStop } from "../edit/dragging.js";
import { figures } from "./figures.js";
import { LEFT_OUT, fleetList } from "./fleet-list.js";
import { loadCharts } from "./load-charts.js";
import { leftOut, manifests } from "./manifests.js";
import { RouteMap } from "../map/route-map.js";
import { routesOf } from "./routes.js";
import { stopSearch } from "./stop-search.js";
import { tabs } from "../common/tabs.js";
import { timeline } from "./timeline.js";
import { count, sentence } from "../common/words.js";

const MOST_RULES_LISTED = 100;

export class PlanPanel {
  plan = null;
  routes = [];
  /** Null while the plan cannot be changed. */
  editor = null;
  /** The key of the route that is shown alone, and the stop whose card is open. */
  selected = null;
  picked = null;
  /** How many pages of each long list beside the map are open. */
  pages = new Map();

  figures = h("dl", { class: "figures" });
  #list = h("div", { class: "vehicles" });
  #rules = h("ul", { class: "notice bad rules", "aria-label": "Broken rules", hidden: true });
  #showAll = h("button", { class: "quiet", onclick: () => this.select(null) }, "Show all");
  #map;
  #tabs;

  constructor(problem, signal) {
    this.problem = problem;
    this.#map = new RouteMap(problem, signal, {
      onPick: (stop) => this.pick(stop),
      onGrab: (event, stop) => this.drag(event, stop),
    });
    const chosen = () => (this.#route() ? [this.#route()] : this.routes);
    this.#tabs = tabs({
      Loads: () => loadCharts(chosen()),
      Timeline: () => timeline(problem, chosen()),
      Manifest: () => manifests(problem, chosen()),
      "Left out": () => leftOut(problem, this.plan.unassigned),
    });
    const whereIs = (stop) => this.#routeOf(stop)?.name ?? "Left out";
    const search = stopSearch(problem, whereIs, (stop) => this.#find(stop), signal);
    const fleet = h(
      "section",
      { class: "card fleet", "aria-label": "Vehicles" },
      h("div", { class: "bar" }, search, this.#showAll),
      this.#list,
    );
    const drawing = h("div", { class: "drawing" }, this.#map.element, this.#rules);
    this.overview = h("div", { class: "overview" }, drawing, fleet);
    this.details = this.#tabs.element;
  }

  show(plan, editor = null) {
    if (!this.plan && plan.status === "infeasible" && plan.unassigned.length)
      this.#tabs.open("Left out");
    const [wasEditing, selected] = [Boolean(this.editor), this.selected];
    Object.assign(this, { plan, editor });
    this.routes = routesOf(
      this.problem,
      plan,
      editor ? [...editor.draft.routes.keys()] : undefined,
    );
    if (this.picked) this.selected = this.#routeOf(this.picked)?.key ?? LEFT_OUT;
    fill(this.figures, figures(this.problem, plan, editor?.result));
    this.#listRules();
    // The map holds still under a change, unless the list has sent the chosen stop to another route.
    const isSentAway = this.selected !== selected && this.#list.contains(document.activeElement);
    this.#draw({ keepView: wasEditing && !isSentAway });
  }

  select(key) {
    [this.selected, this.picked] = [key, null];
    this.#draw();
  }

  pick(stop, { keepView = true } = {}) {
    this.picked = stop;
    if (stop) this.selected = this.#routeOf(stop)?.key ?? LEFT_OUT;
    this.#draw({ keepView });
  }

  showMore(list) {
    this.pages.set(list, (this.pages.get(list) ?? 1) + 1);
    refill(this.#list, fleetList(this));
  }

  /** True if the press may become a drag. A finger must be on the grip, or on the chosen stop. */
  drag(event, stop) {
    const isOnList = this.#list.contains(event.target);
    const isMeant = isOnList ? event.target.matches(".grip") : stop === this.picked;
    if (!this.editor || event.button || (event.pointerType === "touch" && !isMeant)) return false;
    dragStop(event, stop, { editor: this.editor, map: this.#map, list: this.#list });
    return true;
  }

  #route = () => this.routes.find(({ key }) => key === this.selected);
  #routeOf = (stop) => this.routes.find(({ stops }) => stops.includes(stop));
  #pickedRow = () => this.#list.querySelector(".call[aria-expanded=true]");

  #find(stop) {
    this.pick(stop, { keepView: false });
    this.#pickedRow().focus({ preventScroll: true });
  }

  #listRules() {
    const all = this.plan.violations ?? [];
    const missing = all.filter(({ code }) => code === "missing_stop");
    const rule = (text, onclick) => h("li", null, h("button", { onclick }, text));
    const point = ({ stop, route }) =>
      stop ? this.#find(stop) : this.select(this.routes[route]?.key ?? null);
    const ofPlan = all.filter(
      (it) => it.route === undefined && (missing.length < 2 || it.code !== "missing_stop"),
    );
    const single = [
      ...this.routes.flatMap(({ violations }) => violations),
      ...ofPlan.map((violation) => ({ ...violation, detail: sentence(violation) })),
    ];
    this.#rules.hidden = !all.length;
    fill(
      this.#rules,
      missing.length > 1 &&
        rule(`No route serves ${count(missing.length, "required stop")}.`, () =>
          this.select(LEFT_OUT),
        ),
      single.slice(0, MOST_RULES_LISTED).map((it) => rule(it.detail, () => point(it))),
    );
  }

  #draw({ keepView = false } = {}) {
    const { plan, routes, picked } = this;
    if (!this.#route() && !(this.selected === LEFT_OUT && plan.unassigned.length))
      this.selected = null;
    this.#showAll.hidden = !this.selected;
    const hadFocus = this.#list.contains(document.activeElement);
    refill(this.#list, fleetList(this));
    if (hadFocus && document.activeElement === document.body) this.#pickedRow()?.focus();
    this.#reveal(this.#pickedRow()?.parentElement);
    const pins = this.editor?.draft.pins;
    this.#map.show(routes, plan.unassigned, {
      selected: this.#route()?.key,
      picked,
      pins,
      keepView,
    });
    this.#tabs.refresh({ "Left out": plan.unassigned.length });
  }

  /** Scrolls the list, and never the page. */
  #reveal(row) {
    if (!row) return;
    const [frame, box] = [this.#list, row].map((element) => element.getBoundingClientRect());
    this.#list.scrollBy(0, Math.min(Math.max(box.bottom - frame.bottom, 0), box.top - frame.top));
  }
}
