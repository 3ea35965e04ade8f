// What this browser keeps between visits. Where storage is refused or full, the page does without.

const MOST_ENTRIES = 100;

/** A small map under its own name, which forgets its oldest entries. */
export function memory(name) {
  const stored = `combiroute.${name}`;
  let entries = new Map();

  function read() {
    try {
      entries = new Map(JSON.parse(localStorage.getItem(stored) ?? "[]"));
    } catch {}
    return entries;
  }

  /** An empty `value` forgets the key. */
  function set(key, value) {
    read().delete(key);
    if (value) entries.set(key, value);
    try {
      localStorage.setItem(stored, JSON.stringify([...entries].slice(-MOST_ENTRIES)));
    } catch {}
  }
  return { get: (key) => read().get(key), set };
}
