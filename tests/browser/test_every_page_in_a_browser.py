from mpviz.pages import all_pages
from tests.browser.harness import Visitor

PAGES = {page.key: page.title for page in all_pages()}
OVERFLOW = "app => [app.scrollWidth - app.clientWidth, app.scrollHeight - app.clientHeight]"


def tab_to(visitor, condition):
    for _ in range(120):
        visitor.tab.keyboard.press("Tab")
        if visitor.tab.evaluate(f"(node => {condition})(document.activeElement)"):
            return
    raise AssertionError(f"the Tab key never reaches {condition}")


def test_every_page_fits_a_projector_and_works_with_the_keyboard_alone(visitor):
    visitor.open()
    for title in PAGES.values():
        tab_to(visitor, f"node.role === 'tab' && node.textContent === '{title}'")
        visitor.tab.keyboard.press("Enter")
        visitor.page.locator("[data-drawn]").first.wait_for()
        assert visitor.settle().tab.locator(".mp-app").evaluate(OVERFLOW) == [0, 0], title
        before = visitor.page.locator(".mp-readout").inner_text()
        tab_to(visitor, "node.type === 'range' && node.closest('.mp-point')")
        visitor.tab.keyboard.press("Home")
        assert visitor.settle().page.locator(".mp-readout").inner_text() != before, title
        tab_to(visitor, "node.textContent === 'Theory'")
        visitor.tab.keyboard.press("Enter")
        assert visitor.page.locator(".mp-theory").is_visible()
        visitor.tab.keyboard.press("Escape")
        assert not visitor.page.locator(".mp-theory").is_visible()


def test_every_page_fits_a_phone_with_the_readout_under_the_first_plot(browser, url):
    phone = Visitor(browser, url, 390, 844, has_touch=True)
    for key in PAGES:
        phone.open(f"page={key}")
        assert phone.tab.locator(".mp-app").evaluate(OVERFLOW)[0] == 0, key
        assert phone.page.locator(".mp-here").bounding_box()["y"] < 600, key
    phone.close()
    assert phone.faults == []
