"""The bits of HTML that readouts are made of. Whatever a user wrote passes through `text` or `symbol`."""

import html
import json
from collections.abc import Iterable, Sequence
from typing import Any

from mpviz.dashboard.live.sheet import Cell
from mpviz.notation import formulas
from mpviz.notation.formulas import Formula, symbol
from mpviz.notation.statements import Statement


def text(words: str) -> str:
    return html.escape(words)


def number(value: float | Cell, digits: int = 5) -> str:
    return f"{value:{digits}}" if isinstance(value, Cell) else formulas.number(value, digits)


def paragraphs(lines: Iterable[str | Cell]) -> str:
    """A cell holds whole paragraphs, or nothing."""
    return "".join(f"{line}" if isinstance(line, Cell) else f"<p>{line}</p>" for line in lines)


def doubts(notes: Sequence[str]) -> str:
    return f'<div class="mp-doubts" role="status">{paragraphs(map(text, notes))}</div>' if notes else ""


def block(content: str, *, wide: bool = False) -> str:
    """One block of the readout. One with a table keeps its width."""
    style = ' class="mp-tabular"' if "<table" in content else ' class="mp-wide"' if wide else ""
    return f"<div{style}>{content}</div>"


def column(heading: str, *lines: str | Cell, wide: bool = False) -> str:
    return block(f"<h4>{text(heading)}</h4>{paragraphs(lines)}", wide=wide)


def chip(label: str, colour: str | Cell) -> str:
    return f'<span class="mp-chip" style="background:{colour}">{text(label)}</span>'


def constraint(name: str, key: str, is_active: int | Cell = 1) -> str:
    """A name that stands for a line of the statement. It is lit with that line, if it is active itself."""
    idle = "" if is_active == 1 else f' data-active="{is_active}"'
    return f'<span data-line="{key}"{idle}>{text(name)}</span>' if key else text(name)


def statement(title: str, stated: Statement) -> str:
    """The scripts light the lines that have a key, and fill in how many of a family are active."""
    rows = []
    for line in stated.lines:
        name = f"<span class=mp-name>{text(line.name)}</span>" if line.name else ""
        attributes = f' data-line="{line.key}" tabindex="0"' if line.key else ""
        size = f' data-size="{line.size:,}"' if line.size > 1 else ""
        lead = f"<span class=mp-lead>{line.lead}</span>" if line.lead else ""
        if line.lead in ("subject to", "kinks"):
            rows.append(lead)
            lead = ""
        rows.append(f"<div{attributes}{size}>{lead}{name}{math(line.maths)}</div>")
    legend = "<span class=mp-legend>active</span>" if any("data-line" in row for row in rows) else ""
    return f"<h2>{title}{legend}</h2><div class=mp-lines>{''.join(rows)}</div>" if rows else ""


def button(words: str, key: str, title: str) -> str:
    """A click presses `key`, as on a button among the controls."""
    return f'<button type="button" data-press="{key}" title="{title}">{text(words)}</button>'


def bar(percent: Cell, colour: str, value: Cell) -> str:
    length = f'<span style="width:calc(0.64px * {percent});background:{colour}"></span>'
    return f'<div class="mp-bar">{length}{value:3}</div>'


def figure_of(name: str, value: float | Cell, unit: str = "", digits: int = 6) -> str:
    """A headline number, which `data-read` names for scripts and tests."""
    return f'<span class="mp-big" data-read="{name}">{number(value, digits)}</span> {text(unit)}'


def math(content: str) -> str:
    return f'<span class="mp-math">{content}</span>'


def equation(name: str, formula: Formula, value: Cell | None = None, read: str = "") -> str:
    """With the value after the formula, unless that is a constant. `read` names it as for `figure_of`."""
    written = formula.write("html", 4)
    if value is not None and formula.is_constant:
        written = f"<span data-read={read}>{written}</span>"
    elif value is not None:
        written += f" = <b data-read={read}>{value:4}</b>"
    return math(f"{symbol(name, 'html')} = {written}")


def setting(changes: dict[str, Any]) -> str:
    """The attribute that makes a click on an element set these controls."""
    return f'tabindex="0" data-set="{html.escape(json.dumps(changes))}"'


def row(cells: Iterable[str], *, current: bool | Cell = False, sets: dict[str, Any] | None = None) -> str:
    """Cells of markup. A click on the row sets the controls in `sets`."""
    content = "".join(f"<td>{cell}</td>" for cell in cells)
    style = current if isinstance(current, Cell) else "mp-current" if current else ""
    return f'<tr class="{style}" {setting(sets) if sets else ""}>{content}</tr>'


def table(head: Sequence[str], rows: Iterable[str]) -> str:
    titles = "".join(f"<th>{text(title)}</th>" if title else "<td></td>" for title in head)
    return f"<table>{titles and f'<tr>{titles}</tr>'}{''.join(rows)}</table>"
