"""Times changes made by hand on the page, in Chromium, and prints a Markdown table."""

import argparse
import random
import statistics
import tempfile
from collections import defaultdict
from contextlib import ExitStack

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.hardware import describe
from tests.support.browser import LAPTOP, drag, find_stop, launch
from tests.support.dispatch_days import town_day
from tests.support.stack import Stack

TARGET_SECONDS = 0.3
# A person looks at a stop before changing it, and meanwhile the map has zoomed to it.
LOOK_MS = 600
# From the last key or release of the pointer, to the frame after the one that shows the outcome.
STOPWATCH = """() => {
  let since;
  for (const type of ["keydown", "pointerup"]) {
    addEventListener(type, (event) => (since = event.timeStamp), true);
  }
  const stop = () => window.laps.push((performance.now() - since) / 1000);
  const shown = () => requestAnimationFrame(() => requestAnimationFrame(stop));
  window.laps = [];
  new MutationObserver(shown).observe(document.querySelector(".figures"), { childList: true });
}"""


def with_matrices(request):
    points = np.array([[at["lat"] * 111, at["lon"] * 72] for at in request["locations"]])
    distances = 1.3 * np.linalg.norm(points[:, None] - points, axis=2)
    legs = {
        "distances": distances.round(3).tolist(),
        "durations": (distances * 2).round(2).tolist(),
    }
    vehicles = [vehicle | {"speed": None} for vehicle in request["vehicles"]]
    return request | {"matrices": {"default": legs}, "vehicles": vehicles}


def changes(page, routes, rng):
    """Gives each change's name once it has been asked for. All are undone by the end."""
    own, other = rng.sample([n for n, route in enumerate(routes) if len(route["stops"]) > 1], 2)
    stop = routes[own]["stops"][0]

    def press(*keys):
        find_stop(page, stop)
        page.wait_for_timeout(LOOK_MS)
        for key in keys:
            page.keyboard.press(key)

    def drag_one_down():
        page.locator("button.vehicle[aria-pressed=true]").click()
        page.locator("button.vehicle").nth(own).click()
        calls = page.locator("button.call")
        # Near its edge the list would scroll under the pointer.
        calls.first.evaluate("call => call.scrollIntoView({ block: 'center' })")
        page.wait_for_timeout(LOOK_MS)
        drag(page, calls.first, calls.nth(1), 0.9)

    def move_to_another():
        press("m")
        page.get_by_label("Move to vehicle").select_option(index=other)
        page.get_by_role("button", name="Move", exact=True).press("Enter")

    for name, make in {
        "Move one place later": lambda: press("Alt+ArrowDown"),
        "Drag within a route": drag_one_down,
        "Move to the best place on another vehicle": move_to_another,
        "Take a stop out": lambda: press("Delete"),
        "Take a vehicle out of service": lambda: page.locator(".tools button").click(),
    }.items():
        make()
        yield name
        page.keyboard.press("Control+z")
        yield "Undo"


def measure(page, stack, request, rounds):
    job = stack.wait(stack.submit(request | {"options": {"time_limit_seconds": 2}}))["id"]
    page.goto(f"{stack.url}/#/jobs/{job}")
    page.get_by_text("Drag a stop").wait_for()
    routes = stack.result(job)["routes"]
    # Undoing the only change would show the job's result again, and ask the service nothing.
    find_stop(page, routes[0]["stops"][-1])
    page.keyboard.press("p")
    page.get_by_text("Changed by hand").wait_for()
    page.evaluate(STOPWATCH)
    seconds, rng = defaultdict(list), random.Random(0)
    for _ in range(rounds):
        for name in changes(page, routes, rng):
            page.wait_for_function("() => window.laps.length > 0", polling=100)
            seconds[name].append(page.evaluate("window.laps.pop()"))
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=400)
    parser.add_argument("--rounds", type=int, default=6)
    parser.add_argument("--map", help="An extract of Heidelberg, to measure on roads too.")
    given = parser.parse_args()
    day = town_day(given.stops)
    requests = {"Coordinates": day, "Matrices": with_matrices(day)}
    if given.map:
        requests["Roads"] = day | {"travel": "roads"}
    columns = []
    with ExitStack() as held:
        folder = held.enter_context(tempfile.TemporaryDirectory())
        flags = ["--map", given.map] if given.map else []
        stack = held.enter_context(Stack(folder, flags=flags))
        browser = launch(held.enter_context(sync_playwright()))
        for request in requests.values():
            with browser.new_page(viewport=LAPTOP) as page:
                columns.append(measure(page, stack, request, given.rounds))
    print(f"| Change | {' | '.join(requests)} |\n|---{'|---' * len(requests)}|")
    for name in columns[0]:
        cells = [f"{statistics.median(it[name]):.2f} ({max(it[name]):.2f})" for it in columns]
        print(f"| {name} | {' | '.join(cells)} |")
    laps = [lap for column in columns for kind in column.values() for lap in kind]
    over = sum(lap > TARGET_SECONDS for lap in laps)
    print(f"\nMedian (slowest) seconds. {over} of {len(laps)} took over {TARGET_SECONDS} s.")
    print(f"{describe()}.")


if __name__ == "__main__":
    main()
