"""The linker that makes one script of the ES modules."""

import re

import pytest

from mpviz.dashboard.assets import STATIC, linked_script


@pytest.fixture
def link(tmp_path):
    def link_main(**modules):
        for name, code in modules.items():
            (tmp_path / f"{name}.js").write_text(code + "\n", encoding="utf-8")
        return linked_script("main.js", folder=tmp_path)

    return link_main


def test_each_module_keeps_its_names_and_runs_once_before_its_importers(link):
    script = link(
        main='import {\n  two,\n} from "./left.js";\nimport "./base.js";\nconst own = two();\nexport default own;',
        left='import { one } from "./base.js";\nconst own = 2;\nexport function two() { return own * one; }',
        base="export const one = 1;",
    )
    assert script.splitlines() == [
        '"use strict";',
        "var mpviz$base = (function () {",
        "const one = 1;",
        "return { one: one };",
        "})();",
        "var mpviz$left = (function () {",
        "const { one } = mpviz$base;",
        "const own = 2;",
        "function two() { return own * one; }",
        "return { two: two };",
        "})();",
        "var mpviz$main = (function () {",
        "const { two } = mpviz$left;",
        "const own = two();",
        "return { default: own };",
        "})();",
        "export default mpviz$main.default;",
    ]


def test_only_comments_on_lines_of_their_own_are_left_out(link):
    code = ['/** @type {A} */ (a).b = "//";', "const c = await_ /** d */;"]
    script = link(main="\n".join(["// import it", code[0], "  /**\n   * An odd `\n   */", code[1], "/** e */"]))
    assert script.splitlines()[2:-2] == code


@pytest.mark.parametrize(
    ("code", "complaint"),
    [
        ('import { hidden } from "./base.js";', "imports 'hidden', which base.js does not export"),
        ('import { one as first } from "./base.js";', "imports 'one as first'"),
        ('import "./back.js";', "cycle: main.js → back.js → main.js"),
        ('import * as base from "./base.js";', "cannot be linked"),
        ('import base from "./base.js";', "cannot be linked"),
        ('import { one } from "a-package";', "cannot be linked"),
        ('import("./base.js");', "cannot be linked"),
        ("export let changing = 1;", "cannot be linked"),
        ('export { one } from "./base.js";', "cannot be linked"),
        ("export default {};", "cannot be linked"),
        ("const late = await fetch(address);", "awaits at its top level"),
        ("const text = `\n// kept\n`;", "string that goes on"),
    ],
)
def test_what_it_would_link_wrongly_is_refused(link, code, complaint):
    with pytest.raises(ValueError, match=re.escape(complaint)):
        link(main=code, base="export const one = 1;\nconst hidden = 2;", back='import "./main.js";')


def test_every_script_is_reached_from_an_entry():
    script = linked_script("widget.js", "host.js", "standalone.js", "starting.js")
    linked = set(re.findall(r"^var mpviz\$(\w+)", script, re.MULTILINE))
    assert {path.stem for path in STATIC.glob("*.js")} - linked == {"messages"}  # it holds only types
