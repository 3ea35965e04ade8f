// Turns the files that a person gives into a checked request.

import { checkRequest, convert } from "../common/api.js";
import { parseJson, readJsonText } from "../common/json.js";

export const isJson = (file) => /\.json$/i.test(file.name);

/** Resolves to {request, warnings}. `settings` are the form fields of POST /v1/convert. */
export async function readFiles(files, settings) {
  const name = files[0].name.replace(/\.\w+$/, "");
  if (isJson(files[0]))
    return { request: { name, ...(await readRequest(files[0])) }, warnings: [] };
  const form = new FormData();
  for (const file of files) form.append("files", file);
  for (const [field, value] of Object.entries(settings)) form.append(field, value);
  const { problem, warnings } = await convert(form);
  return { request: { name, ...problem }, warnings };
}

async function readRequest(file) {
  let text, request;
  try {
    text = await readJsonText(file);
    request = parseJson(text);
  } catch (error) {
    throw new Error(`${file.name} is not JSON. ${error.message}`);
  }
  await checkRequest(text);
  return request;
}

/** Tables add up, since they may be dropped one by one. A JSON request stands alone. */
export function combine(held, added) {
  const request = added.find(isJson);
  if (request) return [request];
  const names = new Set(added.map((file) => file.name));
  return [...held.filter((file) => !isJson(file) && !names.has(file.name)), ...added];
}

/** A copy in memory, as the browser refuses to send a file that was edited after it was chosen. */
export const snapshot = async (file) => new File([await file.arrayBuffer()], file.name);
