"""A real wfsd that serves its page, and a headless Chromium."""

import pytest

from support.live import live  # noqa: F401 (the fixture)
from support.page import Page, Site, open_browser


@pytest.fixture
def site(live):  # noqa: F811
    return Site(live)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    driver = open_browser(tmp_path_factory.mktemp("chromium"))
    yield driver
    driver.quit()


@pytest.fixture
def page(browser):
    """Fails the test if the page's scripts threw or broke their content policy."""
    browser.set_window_size(1280, 900)
    page = Page(browser)
    yield page
    page.become_desktop()
    browser.get("about:blank")
    assert [entry for entry in browser.get_log("browser")
            if entry["level"] == "SEVERE" and entry["source"] != "network"] == []
