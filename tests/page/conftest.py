import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.browser import CHROMIUM, LAPTOP, launch

PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("The page's tests need `chromium` on PATH (Debian: apt install chromium).")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    """Fails its test on any script error or breach of the content security policy."""
    troubles = []

    def check(message):
        if message.type == "error" and "Failed to load resource" not in message.text:
            troubles.append(message.text)

    with browser.new_context(viewport=LAPTOP) as context:
        context.set_default_timeout(PATIENCE_MS)
        tab = context.new_page()
        tab.on("pageerror", troubles.append)
        tab.on("console", check)
        yield tab
    assert troubles == []
