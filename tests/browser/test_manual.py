"""The manual as a site: built strictly, then opened from disk with no network."""

import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

import mpviz
from tests.browser.harness import Visitor
from tests.dashboard.test_every_page import EXAMPLES

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.usefixtures("flat")
def test_the_manual_builds_without_a_warning_and_works_offline(browser, tmp_path):
    subprocess.run([sys.executable, "-m", "sphinx", "-W", "--keep-going", "-q", DOCS, tmp_path], check=True)
    pages = [tmp_path / page.relative_to(DOCS).with_suffix(".html") for page in DOCS.rglob("*.md")]
    for page in pages:
        for address in re.findall(r'(?:href|src)="([^"#?:]+)["#?]', page.read_text(encoding="utf-8")):
            assert (page.parent / unquote(address)).is_file(), (page.name, address)

    visitor = Visitor(browser, (tmp_path / "index.html").as_uri(), offline=True)
    for page in pages:
        visitor.tab.goto(page.as_uri())
        assert visitor.tab.evaluate("[...document.images].every(image => image.naturalWidth)"), page.name
    visitor.tab.goto((tmp_path / "reference" / "solutions.html").as_uri())
    expect(visitor.tab.locator("article")).to_contain_text(mpviz.Solution.borders.__doc__.splitlines()[0][:14])
    visitor.tab.goto((tmp_path / "search.html").as_uri() + "?q=pinwheel")
    visitor.tab.get_by_role("link", name="mpviz.examples.pinwheel").wait_for()

    visitor.tab.goto((tmp_path / "gallery.html").as_uri())
    cards = visitor.tab.locator(".gallery a").all_inner_texts()
    assert len(cards) > len(EXAMPLES)
    assert set(re.findall(r"(\w+)\((?:\w+=|\))", " ".join(cards))) == set(mpviz.examples.__all__)
    for name, panel, problem, target in (
        ("A spring in a box", "regions", mpviz.examples.pull_into_a_corner(), (2.5, -1)),
        ("A pinwheel", "map0", mpviz.examples.pinwheel(), (3, -4)),
    ):
        visitor.tab.get_by_role("link", name=name).click()
        cost = visitor.await_picture().drag(panel, *target).read("cost")
        assert cost == pytest.approx(mpviz.solve(problem).value(target), rel=0.05)
        visitor.tab.get_by_role("link", name="Gallery").click()
    for name, question in (
        ("Two towns", "What does one more MW cost at each bus, once lines fill up? Drag the black point."),
        ("No parameter", "What holds your optimum, and where does that change?"),
    ):
        visitor.tab.get_by_role("link", name=name).click()
        expect(visitor.page.locator(".mp-question")).to_have_text(question)
        visitor.tab.get_by_role("link", name="Gallery").click()
    visitor.close()
    assert visitor.faults == []
