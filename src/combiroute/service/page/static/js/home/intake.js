// Turns the files that a person gives into a checked request.

import { checkRequest, convert } from "../common/api.js";
import { parseJson, readJsonText } from "../common/json.js";

export const isJson = (file) => /\.json$/i.test(file.name);

/**
 * `fields` are those of POST /v1/convert, as pairs. Resolves to {request, warnings}, and for tables
 * also {tables, meanings}. Tables that are refused have those too, and `error` for `request`.
 */
export async function readFiles(files, fields) {
  const name = files[0].name.replace(/\.\w+$/, "");
  if (isJson(files[0])) {
    const request = { name, ...(await readRequest(files[0])) };
    return { request, warnings: request.warnings ?? [] };
  }
  const form = new FormData();
  for (const file of files) form.append("files", file);
  for (const [field, value] of fields) form.append(field, value);
  const { problem, error, warnings, tables, meanings } = await convert(form).catch((error) => {
    if (!error.body.tables) throw error;
    return { ...error.body, error };
  });
  // The preview shows which columns ride along as text.
  const worthChecking = warnings.filter(({ code }) => code !== "column_ignored");
  return {
    request: problem && { name, ...problem },
    error,
    warnings: worthChecking,
    tables,
    meanings,
  };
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
