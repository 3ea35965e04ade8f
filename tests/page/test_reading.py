from playwright.sync_api import expect

from tests.support.browser import button, download, drop

# No header is one that the reader knows, and 800 is eight o'clock.
TOUR = """Wer;Wo;Nord;Ost;Last;Kisten;ab;bis
Lager;Am Hafen 1;52,50;13,40;;;;
Café Müller;Ringstraße 5;52,52;13,41;120;3;800;1200
Kiosk;=Hinterhof;52,48;13,39;150;2;900;1130
"""
MEANINGS = {
    "Wer": "Id",
    "Nord": "Latitude",
    "Ost": "Longitude",
    "Last": "Amount to deliver",
    "Kisten": "Text for the manifest",
    "ab": "Window opens",
    "bis": "Window closes",
}


def fill_in(page, **answers):
    for label, text in answers.items():
        field = page.get_by_role("form", name="Fleet and depot").get_by_label(label)
        field.fill(text)
        field.blur()


def test_a_messy_file_is_explained_once_and_ends_in_manifests(page, stack):
    page.goto(stack.url)
    drop(page, tour_csv=TOUR.encode("cp1252"))
    expect(page.get_by_role("cell", name="Café Müller")).to_be_in_viewport()
    expect(page.locator("th.doubtful").first).to_contain_text("Nord")
    expect(page.get_by_role("alert")).not_to_contain_text("--column")
    expect(page.get_by_label("Drive on real roads")).to_be_hidden()
    for header, meaning in MEANINGS.items():
        page.get_by_label(f"Meaning of {header}", exact=True).select_option(label=meaning)
    page.get_by_label("Plain numbers as times").select_option("clock")
    expect(page.get_by_text("Describe your fleet")).to_be_visible()
    fill_in(page, Vehicles="3", Capacity="220", Speed="30", Depot="Lager")
    expect(page.get_by_text("Ready: 2 stops and 3 vehicles")).to_be_visible()

    page.reload()
    drop(page, tuesday_csv=TOUR.replace("150", "160"))
    expect(page.get_by_label("Meaning of Nord")).to_have_value("lat")
    button(page, "Solve").click()
    expect(page.get_by_role("status")).to_contain_text("Proven shortest")
    expect(page.locator(".figures")).to_contain_text("2 of 3")
    expect(page.locator("button.call", has_text="Kiosk")).to_contain_text("09:00")
    report = download(page, "Printable manifests").path().read_text("utf-8")
    assert "Ringstraße 5" in report and "=Hinterhof" in report


def test_a_load_is_asked_a_capacity_and_warned_of_until_it_has_one(page, stack):
    page.goto(stack.url)
    drop(page, orders_csv="id,x,y,Demand\nA,1,0,120\nB,0,1,150\n")
    fill_in(page, Vehicles="2", Depot="0,0")
    expect(page.get_by_text("Ready: 2 stops and 2 vehicles.")).to_be_visible()
    expect(page.locator(".feedback")).to_contain_text("Demand")
    fill_in(page, Capacity="220")
    expect(page.get_by_text("2 vehicles, carrying")).to_be_visible()
    expect(page.locator(".feedback")).to_be_empty()

    drop(page, vehicles_csv="id,start_x,start_y,capacity\nlorry,0,0,900\n")
    expect(page.get_by_text("Ready: 2 stops and 1 vehicle,")).to_be_visible()
