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
    with harness.dashboard() as link:
        yield link


@pytest.fixture
def visitor(browser, url):
    """A tab that must end with no page error and no request to another host."""
    tab = harness.Visitor(browser, url)
    yield tab
    tab.context.close()
    assert tab.faults == []
