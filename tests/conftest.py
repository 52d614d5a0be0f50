import pytest
from examples import open_page, require
from hypothesis import settings
from playwright.sync_api import sync_playwright

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    chromium = require("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Opens a file from disk. Any script error or outside request fails the test."""
    pages = []

    def visit(file, **options):
        pages.append(open_page(browser, file.as_uri(), "file:", **options))
        return pages[-1]

    yield visit
    faults = [fault for page in pages for fault in page.faults]
    for page in pages:
        page.close()
    assert faults == []
