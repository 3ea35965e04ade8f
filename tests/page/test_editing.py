import csv
import io
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import button, download, drag, find_stop
from tests.support.dispatch_days import ARABIC, WHOLE_DAY, WHOLE_DAY_ROUTES

# Two shops to the east, two to the north and two to the west. Each van holds three.
SHOPS = {"A": (3, 0), "B": (6, 0), "C": (0, 4), "D": (0, 8), "Émile": (-3, 0), "F": (-6, 0)}
REQUEST = {
    "commodities": [{"id": "boxes"}],
    "locations": [
        {"id": "Depot", "x": 0, "y": 0},
        *({"id": name, "x": x, "y": y} for name, (x, y) in SHOPS.items()),
    ],
    "vehicles": [{"id": "Van", "count": 4, "start": "Depot", "capacity": {"boxes": 3}}],
    "stops": [{"id": name, "delivery": {"boxes": 1}} for name in SHOPS],
}
REQUEST["stops"][0]["metadata"] = {"Address": "7 Harbour Road"}


@pytest.fixture(scope="module")
def shops(stack):
    """Proven shortest at 40 km. The three vans drive out and back, and nothing is pinned."""
    routes = [["A", "B"], ["C", "D"], ["Émile", "F"]]
    plan = [{"vehicle": "Van", "stops": stops} for stops in routes]
    job = stack.wait(stack.submit(REQUEST | {"initial_routes": plan}))["id"]
    assert [route["stops"] for route in stack.result(job)["routes"]] == routes
    return f"{stack.url}/#/jobs/{job}"


@pytest.fixture(scope="module")
def whole_day(stack):
    options = {"method": "search", "max_iterations": 100}
    request = WHOLE_DAY | {"initial_routes": WHOLE_DAY_ROUTES, "options": options}
    return f"{stack.url}/#/jobs/{stack.wait(stack.submit(request))['id']}"


def status(page):
    return page.get_by_role("status")


def calls(page, vehicle):
    group = page.locator(".route-group", has=page.get_by_role("button", name=vehicle))
    return group.locator(".call .title")


def row(page, stop):
    return page.locator("button.call", has=page.get_by_text(stop, exact=True))


def dot(page, route, order):
    """Where the map has drawn a route's stop."""
    path = page.locator(".route .stops").nth(route).get_attribute("d")
    x, y = re.findall(r"M([\d.]+),([\d.]+)", path)[order]
    frame = page.get_by_role("application").bounding_box()
    return [frame["x"] + float(x), frame["y"] + float(y)]


def improved(page, stack):
    button(page, "Improve the rest").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("improved")
    job = stack.wait(page.url.split("/")[-1])["id"]
    return stack.result(job)


def test_a_dragged_stop_shows_its_cost_and_the_plan_loses_its_proof(page, shops):
    page.goto(shops)
    expect(status(page)).to_contain_text("Proven shortest")
    expect(page.get_by_role("application")).to_be_in_viewport(ratio=1)

    # On the map, from the east onto the leg between C and D: 5 + 8.54 - 4 km more.
    c, d = dot(page, 1, 0), dot(page, 1, 1)
    drag(page, dot(page, 0, 0), [c[0] + 3, (c[1] + d[1]) / 2])
    expect(status(page)).to_have_text("Changed by hand: keeps every ruleMoved A to Van #2: +9.5 km")
    expect(calls(page, "Van #2")).to_have_text(["C", "A", "D"])

    drag(page, row(page, "B"), row(page, "C"), 0.1)
    expect(calls(page, "Van #2")).to_have_text(["B", "C", "A", "D"])
    expect(status(page)).to_contain_text("breaks 1 rule")
    expect(page.get_by_label("Broken rules")).to_contain_text("Van #2 leaves its start with 4")

    report = download(page, "Printable manifests").path().read_text("utf-8")
    assert "Set by hand: breaks 1 rule" in report and "This route breaks rules" in report
    assert "Proven" not in report

    link = page.url
    page.goto("about:blank")
    page.goto(link)
    expect(calls(page, "Van #2")).to_have_text(["B", "C", "A", "D"])
    expect(page.get_by_text("Proven")).to_have_count(0)
    page.keyboard.press("Control+z")
    page.keyboard.press("Control+z")
    expect(status(page)).to_contain_text("Proven shortest")
    assert page.url == shops
    button(page, "Redo").click()
    expect(calls(page, "Van #2")).to_have_text(["C", "A", "D"])

    page.get_by_role("link", name="The solver's plan").click()
    expect(status(page)).to_contain_text("Proven shortest")
    page.get_by_role("link", name="Open the changed plan").click()
    expect(calls(page, "Van #2")).to_have_text(["C", "A", "D"])

    page.goto(f"{shops}/changes/m99.0.1.0")
    expect(page.get_by_role("alert")).to_contain_text("do not fit the plan")


def test_by_keyboard_the_rest_is_improved_around_pins_and_what_is_out(page, stack, shops):
    page.goto(shops)
    expect(status(page)).to_contain_text("Proven shortest")
    page.keyboard.press("/")
    page.keyboard.type("harbour")
    page.keyboard.press("Enter")
    expect(row(page, "A")).to_be_focused()
    page.keyboard.press("Alt+ArrowDown")
    expect(calls(page, "Van #1")).to_have_text(["B", "A"])
    for key in ("m", "ArrowDown", "ArrowDown", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(status(page)).to_contain_text("Moved A to Van #3: +6 km")
    button(page, "Pin 1 moved stop").press("Enter")
    expect(row(page, "A")).to_contain_text("pinned")

    find_stop(page, "emile")
    page.keyboard.press("Delete")
    expect(page.get_by_label("Broken rules")).to_contain_text("Émile is required")
    page.get_by_role("button", name="Van #2").press("Enter")
    button(page, "Out of service: Van #2").press("Enter")
    expect(page.get_by_label("Broken rules")).to_contain_text("No route serves 3 required stops")

    table = download(page, "CSV table").path().read_text("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(table)))
    assert {row["stop"] for row in rows if row["type"] == "unassigned"} == {"C", "D", "Émile"}
    assert "Out of service: Van #2." in table

    result = improved(page, stack)
    vans = {stop: route["vehicle"] for route in result["routes"] for stop in route["stops"]}
    assert (vans["A"], vans["B"], set(vans)) == ("Van #3", "Van #3", set("ABCDF"))
    assert "Van #2" not in vans.values()
    assert "Taken out by hand: Émile." in [warning["detail"] for warning in result["warnings"]]
    expect(row(page, "A")).to_contain_text("pinned")


def test_a_whole_day_is_shown_in_every_view(page, whole_day):
    page.goto(whole_day)
    expect(page.get_by_text('The column "Height" was not read.').first).to_be_visible()
    expect(page.get_by_role("button", name="Tanker")).to_contain_text("rear: emptyEnds at: Yard")
    expect(page.get_by_label("Tanker, diesel (l): peak 500 of 600")).to_be_visible()
    expect(page.get_by_label("Combi, seats: peak 6 of 8")).to_be_visible()
    page.get_by_role("tab", name="Timeline").click()
    kinds = ["Travelling", "At a stop", "Setting up", "Reloading", "Break", "Late"]
    expect(page.locator(".key span")).to_have_text(kinds)
    page.get_by_role("tab", name="Manifest").click()
    reload = page.get_by_role("row", name="Reload").get_by_role("cell")
    expect(reload).to_have_text(["Reload", "Depot", "09:29", "09:44", "2", "6", "9"])
    expect(page.get_by_role("row", name="Farm")).to_contain_text("10 min late")
    expect(page.get_by_role("row", name=ARABIC)).to_contain_text("Note: <b>Ring twice</b>")
    directions = "names => names.map(name => getComputedStyle(name).direction)"
    assert set(
        page.get_by_text(ARABIC, exact=True).and_(page.locator("bdi")).evaluate_all(directions)
    ) == {"rtl"}


def test_both_ends_of_a_shipment_move_and_a_reload_keeps_its_place(page, whole_day):
    def expect_calls(vehicle, *names):
        expect(calls(page, vehicle).filter(has_not_text="Break")).to_have_text(list(names))

    page.goto(whole_day)
    find_stop(page, "Clinic")
    page.get_by_label("Move to vehicle").select_option("Van #2")
    button(page, "Move").click()
    expect_calls("Van #2", "Mill collect", "Clinic deliver")
    button(page, "Earlier").click()
    find_stop(page, "Bakery")
    button(page, "Take out").click()
    expect_calls("Van #1", "School", ARABIC)
    expect_calls("Van #2", "Mill collect", "Clinic deliver")

    button(page, "Undo").click()
    expect_calls("Van #1", "Bakery", "Reload: Depot", "School", ARABIC)
    button(page, "No reload after").click()
    expect(page.get_by_label("Broken rules")).to_contain_text("Van #1 leaves its start with 12")
    find_stop(page, "School")
    button(page, "Reload after").click()
    expect_calls("Van #1", "Bakery", "School", "Reload: Depot", ARABIC)
    button(page, "Later").click()
    expect_calls("Van #1", "Bakery", "Reload: Depot", "School", ARABIC)

    find_stop(page, "Mill")
    page.keyboard.press("Delete")
    expect(calls(page, "2 stops left out")).to_have_text(["Mill collect", "Clinic deliver"])
