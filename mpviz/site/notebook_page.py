"""A notebook that has been run, as the body of a web page."""

import base64
import html
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from mpviz.dashboard import markup
from mpviz.dashboard.saved_page import NEEDS_PYTHON, embedded, widget
from mpviz.site.capture import MIME_TYPE
from mpviz.site.prose import prose
from mpviz.site.running import COLOUR_CODES

CODE_STYLE = HtmlFormatter().get_style_defs(".highlight")
_PLOTLY = "application/vnd.plotly.v1+json"
_IMAGES = "image/svg+xml", "image/png", "image/jpeg"


@dataclass(frozen=True)
class NotebookPage:
    """`tabs` and `entries` are those of the site's dashboard. `pages` has the address of each file that is a page."""

    tabs: dict[str, str]
    entries: dict[str, list[dict[str, Any]]]
    folder: Path
    pages: dict[Path, str]
    unpublished: list[str] = field(default_factory=list)
    """The files beside the notebook that it links to, and that the site lacks."""

    def body(self, notebook: Any) -> str:
        return "\n".join(f'<div class="cell">{self._cell(cell)}</div>' for cell in notebook.cells)

    def _address(self, name: str) -> str | None:
        file = (self.folder / name).resolve()
        if file not in self.pages and file.is_file():
            self.unpublished.append(name)
        return self.pages.get(file)

    def _cell(self, cell: Any) -> str:
        if cell.cell_type == "markdown":
            return f'<div class="prose">{prose(cell.source, self.folder, self._address, cell.get("attachments"))}</div>'
        if cell.cell_type != "code" or not cell.source.strip():
            return ""
        gives_the_answer_away = "question" in cell.metadata.get("tags", ())
        code = "" if gives_the_answer_away else highlight(cell.source, PythonLexer(), HtmlFormatter())
        return code + "".join(map(self._output, cell.outputs))

    def _output(self, output: Any) -> str:
        if output.output_type == "stream":
            return _plain(output.text) if output.name == "stdout" else ""
        if output.output_type == "error":
            return _plain(f"{output.ename}: {output.evalue}")
        return self._data(output.data)

    def _data(self, data: dict[str, Any]) -> str:
        if MIME_TYPE in data:
            return self._widget(data[MIME_TYPE])
        if _PLOTLY in data:
            return embedded("figure", {key: data[_PLOTLY].get(key) for key in ("data", "layout")})
        if "text/html" in data:
            return f'<div class="result">{data["text/html"]}</div>'
        for kind in (kind for kind in _IMAGES if kind in data):
            content = base64.b64encode(data[kind].encode()).decode() if "svg" in kind else data[kind]
            return f'<img alt="" src="data:{kind};base64,{html.escape(content)}">'
        if written := data.get("text/markdown") or data.get("text/latex"):
            return f'<div class="prose">{prose(written, self.folder, self._address)}</div>'
        return _plain(data["text/plain"]) if "text/plain" in data else ""

    def _widget(self, parts: list[dict[str, Any]]) -> str:
        controls = [f"{part['control']} = {part['value']}" for part in parts if part.get("control")]
        note = ""
        if any("control" in part or "needs_python" in part for part in parts):
            held = f"Here {', '.join(controls)}. " if controls else ""
            note = markup.doubts([f"{held}{NEEDS_PYTHON}"])
        return note + "".join(map(self._part, parts))

    def _part(self, part: dict[str, Any]) -> str:
        if "pages" in part:
            keys = part["pages"]
            return widget([(key, self.tabs[key]) for key in keys], {key: self.entries[key] for key in keys}, root="../")
        if "entries" in part:
            return widget([(part["key"], "")], {part["key"]: part["entries"]})
        return embedded("question", part["question"]) if "question" in part else self._data(part.get("data", {}))


def _plain(text: str) -> str:
    return f'<pre class="result">{html.escape(COLOUR_CODES.sub("", text))}</pre>'
