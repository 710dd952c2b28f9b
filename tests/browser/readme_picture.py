"""Make the README's picture from the real app: python -m tests.browser.readme_picture"""

from pathlib import Path

from tests.browser.harness import Visitor, chromium, dashboard

if __name__ == "__main__":
    with dashboard() as url, chromium() as browser:
        visitor = Visitor(browser, url).open()
        visitor.page.get_by_text("agrees with cvxpy").wait_for()
        visitor.tab.screenshot(path=Path(__file__).parents[2] / "docs" / "dashboard.png")
