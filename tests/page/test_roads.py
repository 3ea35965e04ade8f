from playwright.sync_api import expect

from tests.support.browser import button, drop, find_stop
from tests.support.stack import Stack
from tests.support.street_map import point, write_map

INKED = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.some(Boolean);
}"""


def test_a_table_is_planned_on_roads_with_the_streets_beneath(page, tmp_path):
    # Either side of the river, far from its one bridge.
    places = {"depot": (8, 15.5), "mill": (11, 15.5), "farm": (5, 10.5)}
    rows = "".join("{},{},{}\n".format(name, *point(*at)) for name, at in places.items())
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    with Stack(tmp_path, flags=["--map", write_map(tmp_path)], map_cache_dir=tmp_path) as town:
        page.goto(town.url)
        drop(page, stops_csv="id,lat,lon\n" + rows, vehicles_csv="id,start\nvan,depot\n")
        expect(page.get_by_label("Drive on real roads")).to_be_checked()
        button(page, "Solve").click()
        expect(page.get_by_role("status")).to_contain_text("Proven shortest")
        expect(page.get_by_text("© OpenStreetMap contributors", exact=True)).to_be_visible()
        assert page.locator("canvas").evaluate(INKED)
        assert page.locator(".route .line").get_attribute("d").count("L") > len(places)
        find_stop(page, "mill")
        page.keyboard.press("Delete")
        expect(page.get_by_role("status")).to_contain_text("Took out mill: \u2212")
    assert all(url.startswith(town.url) for url in requested)
