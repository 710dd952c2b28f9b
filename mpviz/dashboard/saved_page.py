"""Web pages in which the point can be dragged with no Python and no network."""

import html
import json
from typing import Any

from mpviz.dashboard.assets import BROWSERS, linked_script, plotly_script, static_text
from mpviz.dashboard.given import Given
from mpviz.dashboard.recordings import Stage, entry_of

NEEDS_PYTHON = (
    "Changing this needs Python, and this copy has none. "
    "For the live app, install the Python package mpviz and run the command “mpviz”."
)
_WORDS = {
    "needsPython": NEEDS_PYTHON,
    "noNumber": "This must be a number.",
    "missing": "A file of this site is missing: ",
}


def saved_page(stage: Stage) -> str:
    """One file with all in it."""
    script = f"<script>{plotly_script().read_text(encoding='utf-8')}</script>"
    return document("mpviz", stage_alone(stage), script)


def stage_alone(stage: Stage) -> str:
    """The markup of a widget that fills the window, and has only the controls that work there."""
    recording = stage.recording()
    working = [*recording["sheet"]["controls"], *recording["sheet"]["template"]["presses"]]
    question = stage.page.question.partition(" <b>")[0]  # what follows can name controls that are left out
    has_point = any(panel.get("drag") for panel in recording["panels"].values())
    recording |= {
        "page": Given.key,
        "question": question + (" <b>Drag the black point.</b>" if has_point else ""),
        "theory": Given.theory,
        "controls": [control for control in recording["controls"] if control["key"] in working],
    }
    entry = entry_of(recording, {}) | {"recording": recording, "start": start_of(stage, recording)}
    return widget([(Given.key, Given.title)], {Given.key: [entry]}, ownsWindow=True)


def start_of(stage: Stage, recording: dict[str, Any]) -> dict[str, Any]:
    """Where the point first lies, and the like."""
    return {key: recording["values"][key] for key in stage.chosen if key in recording["values"]}


def widget(tabs: list[tuple[str, str]], entries: dict[str, list[dict[str, Any]]], **options: Any) -> str:
    """The place of a widget, which standalone.js fills. messages.js describes the data as a Catalogue."""
    return embedded("widget", {"tabs": tabs, "entries": entries, "words": _WORDS} | options)


def embedded(kind: str, data: Any) -> str:
    return f'<div data-mpviz-part="{kind}"><script type="application/json">{script_json(data)}</script></div>'


def script_json(data: Any) -> str:
    """With every "<" escaped, no name can end a script or open a comment."""
    return json.dumps(data, allow_nan=False, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def document(title: str, body: str, plotly_tag: str, style: str = "") -> str:
    # The script is written out, because a page that is opened from disk may not load a module from a file.
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">\n'
        f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{html.escape(title)}</title>\n'
        f"<style>body {{ margin: 0; }}\n{static_text('style.css')}{style}</style></head><body>\n"
        f'<p id="mpviz-needs">This page needs JavaScript, and at least {BROWSERS}.</p>\n{body}\n{plotly_tag}\n'
        f'<script type="module">{linked_script("standalone.js")}</script>\n</body></html>\n'
    )
