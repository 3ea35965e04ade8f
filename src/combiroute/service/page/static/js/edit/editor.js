// Changes to a solved plan. Each is judged by the service before it is shown, and can be undone.

import { evaluate, exportEvaluation } from "../common/api.js";
import { Draft } from "./draft.js";
import { moveOf, reloadOf } from "./placement.js";
import { decisions } from "./requests.js";
import { count, isolate } from "../common/words.js";

// These speak of the solver's own plan and proof, and not of the problem.
const OF_THE_SOLVER = [
  "too_large",
  "tie_break_unproven",
  "proof_failed",
  "bound_withdrawn",
  "solver_stopped",
  "running_late",
  "no_geometry",
];

function describe(change, before, after) {
  const { problem } = after;
  const name = (stop) => isolate(stop) + (problem.shipmentOf(stop) ? " and its other end" : "");
  const vehicle = change.vehicle && isolate(problem.nameOf(change));
  switch (change.kind) {
    case "move":
      return `Moved ${change.places.length > 1 ? name(change.stop) : isolate(change.stop)} ${
        before.callsOn(change).includes(change.stop) ? "within" : "to"
      } ${vehicle}`;
    case "takeOut":
      return `Took out ${name(change.stop)}`;
    case "reload":
      return `${change.location ? "Added a" : "Removed the"} reload after ${isolate(change.stop)}`;
    case "pin": {
      const { stops } = change;
      const what = stops.length > 1 ? count(stops.length, "stop") : name(stops[0]);
      return `${after.pins.has(stops[0]) ? "Pinned" : "Unpinned"} ${what}`;
    }
    default:
      return `${vehicle} is ${after.isOutOfService(change) ? "out of" : "back in"} service`;
  }
}

export class Editor {
  changes = [];
  undone = [];
  /** The last step: {text, before}, where `before` is the plan that it replaced. */
  step = null;
  #queue = Promise.resolve();

  /** `plan` is the job's `result` until there is a change, and then the service's evaluation. */
  constructor(problem, result, { onChange, onError }) {
    Object.assign(this, { problem, result, plan: result, onChange, onError });
    this.draft = this.original = new Draft(problem, result, []);
  }

  get isChanged() {
    return this.changes.length > 0;
  }

  /** Stops that were given to another vehicle, and that a new solve could give back. */
  get movedButNotPinned() {
    const { draft, original } = this;
    const moved = new Set(this.changes.filter(({ kind }) => kind === "move").map((it) => it.stop));
    return [...moved].filter((stop) => {
      const route = draft.routeOf(stop);
      return route && !draft.pins.has(stop) && !original.callsOn(route).includes(stop);
    });
  }

  open(changes) {
    // The service keeps the roads that it fetches for this, so the first change need not wait.
    if (!changes.length && this.problem.request.travel === "roads")
      this.#judge(this.draft).catch(() => {});
    return this.#show(changes, [], () => null);
  }

  move = (stop, target) => this.#make(() => moveOf(this.draft, stop, target));
  takeOut = (stop) => this.#make(() => !this.draft.takenOut.has(stop) && { kind: "takeOut", stop });
  togglePins = (stops) => this.#make(() => ({ kind: "pin", stops }));
  toggleReload = (stop) => this.#make(() => reloadOf(this.draft, stop));
  toggleService = ({ vehicle, copy }) => this.#make(() => ({ kind: "service", vehicle, copy }));

  /** One place earlier (-1) or later (1) on its route. */
  shift = (stop, by) =>
    this.#make(() => {
      const route = this.draft.routeOf(stop);
      const next = route ? route.calls.indexOf(stop) + by : -1;
      return route?.calls[next] && moveOf(this.draft, stop, { ...route, gaps: [next + (by > 0)] });
    });

  undo = () =>
    this.inTurn(async () => {
      const last = this.changes.at(-1);
      if (!last) return;
      const say = (before, after) => `Undone: ${describe(last, after, before)}`;
      await this.#show(this.changes.slice(0, -1), [...this.undone, last], say);
    });

  redo = () => this.#make(() => this.undone.at(-1), true);

  export = (format) => {
    const warnings = [...this.plan.warnings, ...decisions(this.draft)];
    const problem = JSON.stringify({ ...this.problem.request, warnings });
    return exportEvaluation(problem, this.draft.statedRoutes(), format);
  };

  /** Steps wait for each other, so that a quick second one applies to the outcome of the first. */
  inTurn(step) {
    this.#queue = this.#queue.then(step).catch(this.onError);
    return this.#queue;
  }

  #make(decide, isRedo = false) {
    return this.inTurn(async () => {
      const change = await decide();
      if (!change) return;
      const say = (before, after) => describe(change, before, after);
      await this.#show([...this.changes, change], isRedo ? this.undone.slice(0, -1) : [], say);
    });
  }

  async #show(changes, undone, say) {
    const draft = new Draft(this.problem, this.result, changes);
    const plan = changes.length ? await this.#judge(draft) : this.result;
    const text = say(this.draft, draft);
    Object.assign(this, {
      changes,
      undone,
      draft,
      step: text && { text, before: this.plan },
      plan,
    });
    this.onChange();
  }

  async #judge(draft) {
    const answer = await evaluate(this.problem.text, draft.statedRoutes());
    const served = new Set(answer.routes.flatMap(({ stops }) => stops));
    const earlier = new Map(this.result.unassigned.map((entry) => [entry.stop, entry]));
    const why = (stop) =>
      draft.takenOut.has(stop)
        ? { stop, reason: "taken_out", detail: "It stays out when the rest is improved." }
        : (earlier.get(stop) ?? { stop, reason: "no_vehicle", detail: "Its vehicle is out." });
    const unassigned = [...this.problem.stops.keys()].filter((stop) => !served.has(stop)).map(why);
    const lasting = this.result.warnings.filter(({ code }) => !OF_THE_SOLVER.includes(code));
    const warnings = new Map([...lasting, ...(answer.warnings ?? [])].map((w) => [w.detail, w]));
    return { ...answer, unassigned, warnings: [...warnings.values()] };
  }
}
