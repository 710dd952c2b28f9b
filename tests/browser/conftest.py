import pytest
from playwright.sync_api import expect

from tests.browser import harness

expect.set_options(timeout=harness.PATIENCE_MS)


@pytest.fixture(scope="session")
def browser():
    if not harness.chromium_path():
        pytest.skip("no Chromium or Chrome found: install one, or set MPVIZ_CHROMIUM")
    with harness.chromium() as chromium:
        yield chromium


@pytest.fixture(scope="session")
def url(browser):
    with harness.dashboard() as link, harness.warm(browser, link):
        yield link


@pytest.fixture
def visitor(browser, url):
    """A tab that must end with no page error and no request to another host."""
    tab = harness.Visitor(browser, url)
    yield tab
    tab.close()
    assert tab.faults == []


@pytest.fixture
def flat(monkeypatch):
    """For tests that look at no 3-D plot. Without a graphics card, each such plot takes seconds to start."""
    monkeypatch.setattr(harness.Visitor, "has_webgl", False)
