// The problems that the page offers. Each loads as a file, just as if it had been dropped.

import { getExample } from "../common/api.js";

const served =
  (path, name = path.split("/").pop()) =>
  async () =>
    new File([await getExample(path)], name);

/** The same town every time: Park and Miller's generator with a fixed seed. */
function town(size) {
  let seed = 2013;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const whole = (most) => Math.floor(random() * (most + 1));
  const near = (centre) => Number((centre + 7 * (random() - random())).toFixed(2));
  const districts = Array.from({ length: 9 }, () => [44 * random() - 22, 26 * random() - 13]);
  const shops = Array.from({ length: size }, (_, index) => {
    const [x, y] = districts[index % districts.length];
    return { id: `Shop ${index + 1}`, x: near(x), y: near(y) };
  });
  const vehicle = (id, count, chilled, dry, speed, fixed) => ({
    id,
    count,
    start: "Depot",
    capacity: { chilled, dry },
    speed,
    costs: { fixed },
  });
  return {
    name: `Groceries for ${size} shops`,
    commodities: [
      { id: "chilled", unit: "crates" },
      { id: "dry", unit: "crates" },
    ],
    locations: [{ id: "Depot", x: 0, y: 0 }, ...shops],
    vehicles: [vehicle("Truck", 5, 22, 42, 32, 60), vehicle("Van", 10, 13, 25, 40, 25)],
    stops: shops.map(({ id }) => ({
      id,
      delivery: { chilled: whole(4), dry: 1 + whole(6) },
      pickup: { chilled: whole(2), dry: whole(6) },
      service_time: 6,
    })),
  };
}

export const EXAMPLES = [
  {
    title: "Airlift",
    hint: "11 airfields, passengers and goods",
    load: served("examples/airlift.json"),
  },
  {
    title: "Pacific islands",
    hint: "Two bases, limited range",
    load: served("examples/pacific.json"),
  },
  {
    title: "Pallet rounds",
    hint: "The template: shifts and opening hours",
    load: served("template.xlsx", "Pallet rounds.xlsx"),
  },
  {
    title: "Groceries",
    hint: "80 shops, chilled and dry",
    load: async () => new File([JSON.stringify(town(80))], "groceries.json"),
  },
];
