// The public API, and the key that it may ask for.

import { parseJson } from "./json.js";

const KEY = "combiroute.key";
// From one change to the next, nearly all the roads of a plan are the same.
const EVALUATE = "v1/evaluate?cached=true";
let keyPrompt = null;

/** `body` is the whole answer, and `errors` the faults of a 422. `status` is 0 without an answer. */
export class ApiError extends Error {
  constructor(status, detail, body = {}) {
    super(detail);
    Object.assign(this, { status, body, errors: body.errors ?? [] });
  }
}

/** Calls that are refused at the same time share one prompt. */
function askForKey() {
  keyPrompt ??= new Promise((resolve) => {
    const dialog = document.getElementById("key-dialog");
    const form = dialog.querySelector("form");
    form.reset();
    dialog.querySelector("[role=alert]").hidden = !sessionStorage.getItem(KEY);
    dialog.returnValue = "";
    dialog.onclose = () => {
      if (dialog.returnValue) sessionStorage.setItem(KEY, form.elements.key.value.trim());
      keyPrompt = null;
      resolve(Boolean(dialog.returnValue));
    };
    dialog.showModal();
  });
  return keyPrompt;
}

async function call(path, options = {}) {
  const key = sessionStorage.getItem(KEY);
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  const response = await fetch(path, { ...options, headers }).catch(() => {
    throw new ApiError(0, "The service cannot be reached.");
  });
  if (response.ok) return response;
  const keyIsNew = key !== sessionStorage.getItem(KEY);
  if (response.status === 401 && (keyIsNew || (await askForKey()))) return call(path, options);
  const problem = await response.json().catch(() => ({}));
  const detail = problem.detail ?? `The service answered ${response.status}.`;
  throw new ApiError(response.status, detail, problem);
}

const json = async (path, options) => (await call(path, options)).json();
const posting = (body) => ({
  method: "POST",
  body,
  headers: { "Content-Type": "application/json" },
});
const post = (path, body) => json(path, posting(body));
const job = (id) => `v1/jobs/${encodeURIComponent(id)}`;

export const submitJob = (request) => post("v1/jobs", JSON.stringify(request));
export const getJob = (id) => json(job(id));
export const getRequest = async (id) => parseJson(await (await call(`${job(id)}/request`)).text());
export const cancelJob = (id) => post(`${job(id)}/cancel`);
export const deleteJob = (id) => call(job(id), { method: "DELETE" });
export const convert = (form) => json("v1/convert", { method: "POST", body: form });
export const getExample = async (path) => (await call(`page/${path}`)).blob();

export function listJobs(limit, cursor) {
  return json(`v1/jobs?${new URLSearchParams({ limit, ...(cursor && { cursor }) })}`);
}

/** Null while there is none yet. */
export function getResult(id) {
  return json(`${job(id)}/result`).catch((error) => {
    if (error.status !== 409) throw error;
    return null;
  });
}

export async function getExport(id, format) {
  return (await call(`${job(id)}/result?format=${format}`)).blob();
}

// A problem is passed as JSON text, which is written once however often a plan is changed.
const planOf = (problem, routes) => `{"routes": ${JSON.stringify(routes)}, "problem": ${problem}}`;
export const evaluate = (problem, routes) => post(EVALUATE, planOf(problem, routes));

export const tryOut = (problem, routes) =>
  post(`${EVALUATE}&geometry=false`, planOf(problem, routes));

export async function exportEvaluation(problem, routes, format) {
  return (await call(`${EVALUATE}&format=${format}`, posting(planOf(problem, routes)))).blob();
}

export const getStreets = (box) => json(`v1/streets?bbox=${box.map((n) => n.toFixed(5))}`);

/** Evaluating an empty plan checks a request without making a job of it. */
export async function checkRequest(text) {
  try {
    await evaluate(text, []);
  } catch (error) {
    for (const fault of error.errors) fault.pointer = fault.pointer.replace(/^\/problem/, "");
    throw error;
  }
}
