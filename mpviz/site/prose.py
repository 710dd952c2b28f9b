"""A notebook's Markdown as HTML that needs no other file: formulas become MathML, and pictures are taken in."""

import base64
import html
import mimetypes
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

from latex2mathml.converter import convert
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_IMAGE_SOURCE = re.compile(r"""(<img\b[^>]*?\bsrc=)(["'])(.*?)\2""", re.IGNORECASE)
_LINK = re.compile(r'(<a\b[^>]*?\bhref=")([^"#]+)')
_ANCHOR_SIGN = re.compile('<a class="anchor-link".*?</a>')


def typeset(latex: str, display: str = "inline") -> str:
    """A formula that cannot be read stays as it was written."""
    try:
        return convert(latex, display=display)
    except Exception:  # its errors share no base class
        return f"<code>{html.escape(latex)}</code>"


class _Renderer(IPythonRenderer):
    def inline_math(self, body: str) -> str:
        return typeset(body)

    def block_math(self, body: str) -> str:
        return typeset(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return typeset(body if name.startswith("equation") else rf"\begin{{{name}}}{body}\end{{{name}}}", "block")


def prose(
    markdown: str, folder: Path, address_of: Callable[[str], str | None], attachments: dict[str, Any] | None = None
) -> str:
    """Pictures are looked for in `folder`. `address_of` gives the page that a linked file has become, if any."""

    def with_picture(tag: re.Match[str]) -> str:
        address = urlsplit(html.unescape(tag[3]))
        file, kind = folder / unquote(address.path), mimetypes.guess_type(address.path)[0] or ""
        if address.scheme or address.netloc or not kind.startswith("image/") or not file.is_file():
            return tag[0]
        return f'{tag[1]}"data:{kind};base64,{base64.b64encode(file.read_bytes()).decode()}"'

    def to_page(link: re.Match[str]) -> str:
        is_relative = not re.match(r"[\w+.-]+:|/", link[2])
        return link[1] + ((is_relative and address_of(unquote(html.unescape(link[2])))) or link[2])

    written = MarkdownWithMath(renderer=_Renderer(escape=False, attachments=attachments or {})).render(markdown)
    return _LINK.sub(to_page, _IMAGE_SOURCE.sub(with_picture, _ANCHOR_SIGN.sub("", written)))
