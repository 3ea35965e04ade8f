from playwright.sync_api import expect

from benchmarks import regions
from tests.support.browser import button, find_stop

CROWDED = "Too many routes to draw"


def lower(page, script, constant, value):
    """Stands in for a plan that would take too long to make."""

    def rewrite(route):
        before, after = route.fetch().text().split(f"const {constant} = ")
        text = f"{before}const {constant} = {value};{after.partition(';')[2]}"
        route.fulfill(body=text, content_type="text/javascript")

    page.route(f"**/{script}", rewrite)


def test_a_large_plan_is_shown_in_part_and_any_stop_can_be_found(page, stack):
    lower(page, "route-map.js", "MOST_VISITS_DRAWN", 10)
    lower(page, "dom.js", "ROWS_PER_PAGE", 3)
    request = regions.parcels(32) | {"options": {"method": "search", "max_iterations": 100}}
    request["vehicles"][0] |= {"count": 8, "max_stops": 4}
    job_id = stack.wait(stack.submit(request))["id"]
    page.goto(f"{stack.url}/#/jobs/{job_id}")
    expect(page.get_by_text(CROWDED)).to_be_visible()
    expect(page.locator(".map .route")).to_have_count(0)
    expect(page.locator("button.vehicle")).to_have_count(3)
    button(page, "Show more (5 left)").click()
    expect(page.locator("button.vehicle")).to_have_count(6)

    last_stop = stack.result(job_id)["routes"][-1]["stops"][-1]
    find_stop(page, last_stop)
    expect(page.locator(".call[aria-expanded=true]")).to_contain_text(last_stop)
    expect(page.locator("button.vehicle")).to_have_count(7)
    expect(page.locator(".map .route")).to_have_count(1)
    expect(page.get_by_text(CROWDED)).to_be_hidden()
