// Reads JSON as the service does.

/** An integer id past 2^53 keeps its digits, as the string that the service makes of it. */
export function parseJson(text) {
  if (!/[\s:,[]\d{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_, value, context) =>
    value > Number.MAX_SAFE_INTEGER && /^\d+$/.test(context?.source) ? context.source : value,
  );
}

export async function readJsonText(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  let encoding = "utf-8";
  if (bytes[0] === 0xff || bytes[1] === 0) encoding = "utf-16le";
  else if (bytes[0] === 0xfe || bytes[0] === 0) encoding = "utf-16be";
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}
