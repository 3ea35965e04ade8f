import json
import random

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.browser import button, download, drop
from tests.support.stack import CASES, Stack
from tests.support.tables import STOPS, TABLES, VEHICLES


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_spreadsheets_go_in_and_manifests_come_out(page, stack, tmp_path):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto(stack.url)
    page.locator("input[type=file]").set_input_files(sorted(TABLES.iterdir()))
    expect(page.get_by_text("7 stops and 3 vehicles")).to_be_visible()
    button(page, "Solve").click()

    expect(page.get_by_role("status")).to_contain_text("Proven shortest")
    expect(page.locator(".figures")).to_contain_text("2,761.5 km")
    expect(page.get_by_label("Light, kg: peak 1,500 of 1,800, on leaving depot")).to_be_visible()
    page.get_by_role("tab", name="Timeline").click()
    expect(page.locator(".lane").last).to_contain_text("00:00 to 01:02")
    page.get_by_role("tab", name="Manifest").click()
    cells = page.get_by_role("row", name="Andøya").get_by_role("cell")
    expect(cells).to_have_text(["1", "Andøya", "00:23", "00:38", "1,500", "240", "240", *"633"])

    download(page, "Excel workbook").save_as(tmp_path / "plan.xlsx")
    assert load_workbook(tmp_path / "plan.xlsx")["routes"].max_row == 4
    download(page, "Printable manifests").save_as(tmp_path / "plan.html")
    assert all(url.startswith((stack.url, "blob:")) for url in requested)
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.pdf().count(b"/Type /Page\n") == 1 + 3


def test_faults_are_shown_by_row_and_column_until_they_are_mended(page, stack):
    page.goto(stack.url)
    drop(page, stops_csv=STOPS.replace("310", "lots"), vehicles_csv=VEHICLES.replace("300", ""))
    expect(page.get_by_role("alert").get_by_role("cell")).to_contain_text(
        ["stops.csv", "3", "delivery_kg", '"lots" is not a number']
    )
    expect(button(page, "Solve")).to_be_disabled()

    drop(page, stops_csv=STOPS)
    page.get_by_label("Earliest finish").check()
    button(page, "Solve").click()
    expect(page.get_by_role("alert").get_by_role("cell")).to_contain_text(["vehicles.csv", "3"])

    drop(page, request_json='{"stops": [], "vehicles": [], "locations": 1}'.encode("utf-16"))
    expect(page.get_by_role("cell", name="/locations", exact=True)).to_be_visible()


def test_two_objectives_are_compared_by_keyboard_on_a_phone(page, stack):
    def press(locator, key="Enter"):
        expect(locator).to_be_enabled()
        locator.press(key)

    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(stack.url)
    press(page.get_by_role("button", name="11 airfields"))
    press(button(page, "Solve"))
    expect(page.get_by_role("status")).to_contain_text("Proven shortest")
    expect(page.get_by_text("Schematic")).to_be_visible()
    press(page.get_by_role("tab", name="Loads"), "ArrowLeft")
    expect(page.get_by_role("tabpanel")).to_have_text("Every stop is served.")
    press(page.get_by_role("tab", name="Left out"), "ArrowLeft")
    press(page.get_by_role("button", name="Vehicle 2"))
    expect(page.locator(".manifest")).to_have_count(1)
    expect(page.get_by_role("button", pressed=True)).to_be_focused()
    line = page.locator(".route .line").last
    before = line.get_attribute("d")
    press(page.get_by_role("application"), "+")
    expect(line).not_to_have_attribute("d", before)
    assert fits_the_screen(page)

    press(page.get_by_text("Compare with"))
    press(button(page, "Earliest finish"))
    expect(page.get_by_role("status").last).to_contain_text("Proven earliest finish")
    distances = page.get_by_role("row", name="Total distance").get_by_role("cell")
    expect(distances).to_contain_text(["27,920 km", "28,870 km", "+950 km"])
    expect(page.get_by_role("row", name="Last return").locator(".better")).to_have_text(
        "18 h 47 min"
    )
    assert fits_the_screen(page)


def test_a_long_solve_of_2000_stops_is_watched_and_stopped_with_its_plan(page, stack):
    rng = random.Random(0)
    rows = (f"{n},{rng.randrange(999)},{rng.randrange(999)},1\n" for n in range(2000))
    fleet = "id,count,start_x,start_y,capacity_kg\nvan,60,500,500,50"
    page.goto(stack.url)
    drop(page, stops_csv="id,x,y,delivery_kg\n" + "".join(rows), vehicles_csv=fleet)
    page.get_by_label("Time limit").fill("300")
    button(page, "Solve").click()
    try:
        expect(page.locator(".figures")).to_contain_text("2,000 of 2,000")
        expect(page.locator(".progress .best dd")).to_contain_text("km")
    finally:
        button(page, "Stop and keep the plan").click()
    expect(page.get_by_role("status")).to_contain_text("stopped early")
    dots = page.locator(".route .stops").evaluate_all("s => s.map(p => p.getAttribute('d')).join()")
    assert dots.count("M") == 2000
    assert len(download(page, "CSV table").path().read_text("utf-8").splitlines()) > 2000


def test_names_stay_text_and_a_stop_left_out_has_its_reason(page, stack):
    name = '<img src=x onerror="document.title=1">'
    request = json.loads((CASES / "too-heavy.json").read_text()) | {"name": name}
    request["vehicles"][0]["id"] = name
    job = stack.wait(stack.submit(request))["id"]
    page.goto(f"{stack.url}/#/jobs")
    page.get_by_role("link", name=name).first.click()
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    expect(page.get_by_role("status")).to_contain_text("No plan can meet every rule")
    expect(page.get_by_role("tabpanel")).to_contain_text(
        stack.result(job)["unassigned"][0]["detail"]
    )
    assert page.locator("main img").count() == 0

    page.on("dialog", lambda dialog: dialog.accept())
    button(page, "Delete").click()
    expect(page.get_by_role("heading", name="Plan your routes")).to_be_visible()
    page.goto(f"{stack.url}/#/jobs/{job}")
    expect(page.get_by_role("alert")).to_contain_text("no such job")


def test_every_example_is_valid_and_the_date_line_does_not_split_the_map(page, stack):
    page.goto(stack.url)
    for title, size in (("Groceries", "80 stops"), ("Pallet", "6 stops"), ("Pacific", "14 stops")):
        page.get_by_role("button", name=title).first.click()
        expect(page.get_by_text(f"Ready: {size}")).to_be_visible()
    page.get_by_label("Time limit").fill("1")
    button(page, "Solve").click()
    expect(page.get_by_role("status")).to_contain_text("solved in")
    places = page.locator(".place").evaluate_all(
        "all => Object.fromEntries(all.map(text => [text.textContent, +text.getAttribute('x')]))"
    )
    assert places["Port Vila"] < places["Funafuti"] < places["Wallis"] < places["Niue"]


DRAW_AN_EMPTY_MAP = """async () => {
  const { RouteMap } = await import("./page/js/map/route-map.js");
  const { Problem } = await import("./page/js/plan/plan.js");
  const request = await (await fetch("page/examples/pacific.json")).json();
  const map = new RouteMap(new Problem(request), new AbortController().signal);
  document.querySelector("main").prepend(map.element);
  map.show([], []);
}"""


def test_a_service_with_keys_and_tiles_asks_for_a_key_and_loads_the_tiles(page, stack, tmp_path):
    # Any other origin will do for the tiles: the policy must let them be asked for.
    tiles = {"tile_url": stack.url + "/tiles/{z}/{x}/{y}.png", "tile_attribution": "Our own maps"}
    with Stack(tmp_path, workers=0, api_keys="sesame", api_processes=1, **tiles) as locked:
        page.goto(locked.url)
        page.get_by_label("API key", exact=True).fill("wrong")
        button(page, "Continue").click()
        expect(page.get_by_text("not accepted")).to_be_visible()
        page.get_by_label("API key", exact=True).fill("sesame")
        button(page, "Continue").click()
        page.get_by_role("button", name="11 airfields").click()
        button(page, "Solve").click()
        expect(page.get_by_role("status")).to_contain_text("Waiting")
        page.reload()
        expect(page.locator(".notice.warn")).to_contain_text("worker")

        with page.expect_request(f"{stack.url}/tiles/*/*/*.png"):
            page.evaluate(DRAW_AN_EMPTY_MAP)
        expect(page.get_by_text("Our own maps")).to_be_visible()


def test_the_policy_allows_nothing_inline_and_nothing_from_outside(stack):
    policy = stack.call("GET", "/").headers["Content-Security-Policy"]
    sources = {source for rule in policy.split("; ") for source in rule.split()[1:]}
    assert policy.startswith("default-src 'none'")
    assert sources == {"'none'", "'self'", "'script'"}
