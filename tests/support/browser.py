"""Chromium, and what a person does with the page."""

import shutil

# Without these, Chromium calls home as it starts.
QUIET = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
# What the browser's own bars leave of a screen of 1366 by 768.
LAPTOP = {"width": 1366, "height": 657}


def launch(playwright):
    return playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET.split())


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def drop(page, **files):
    """`stops_csv="…"` is a file called stops.csv."""
    payloads = [
        {
            "name": name.replace("_", "."),
            "mimeType": "application/octet-stream",
            "buffer": content if isinstance(content, bytes) else content.encode(),
        }
        for name, content in files.items()
    ]
    page.locator("input[type=file]").set_input_files(payloads)


def download(page, title):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as pending:
        button(page, title).click()
    return pending.value


def find_stop(page, name):
    """Leaves the keyboard on the stop's row."""
    page.get_by_label("Find a stop").fill(name)
    page.keyboard.press("Enter")


def drag(page, source, target, height=0.5):
    """Each is a point or an element. `height` is how far down the target the pointer lets go."""

    def point(place, share):
        if isinstance(place, list):
            return place
        box = place.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] * share

    page.mouse.move(*point(source, 0.5))
    page.mouse.down()
    page.mouse.move(*point(target, height), steps=3)
    page.mouse.up()
