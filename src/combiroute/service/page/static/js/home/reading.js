// Reads files with all that has been said about them, now or on an earlier day.

import { fleetFields } from "./fleet-form.js";
import { isJson, readFiles } from "./intake.js";
import { columnFields } from "./table-preview.js";

// The headers call up the remembered choices, those the fleet, and that perhaps the roads.
const MOST_ROUNDS = 6;

/**
 * `state` is where to go on from: {files} at least. The outcome adds the answer, the `fields` that
 * got it, and `bare`: the tables as read without the fleet form. The form asks for a capacity for
 * each load in those, since a load that lacks one may be read as text.
 * `controls` gives the page's settings, and `onAnswer` may change them.
 */
export async function settle(state, controls) {
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const [tables, settings] = [state.isExample ? [] : (state.tables ?? []), controls.settings()];
    const own = [...Object.entries(settings), ...columnFields(tables)].filter(([, text]) => text);
    const isBare = state.bareFields !== JSON.stringify(own);
    const fields = isBare || state.isExample ? own : [...own, ...fleetFields(state.bare, settings)];
    if (JSON.stringify(fields) === JSON.stringify(state.fields)) break;
    state = { ...state, fields, ...(await readFiles(state.files, fields)) };
    if (isBare) state = { ...state, bare: state.tables ?? [], bareFields: JSON.stringify(own) };
    if (!controls.onAnswer(state) || isJson(state.files[0])) break;
  }
  return state;
}
