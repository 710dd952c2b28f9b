"""`load`: each kind of file goes to its reader."""

from typing import Any

from mpviz.files.content import Content, read_content
from mpviz.files.encoding import Source, decode, decode_mathematics
from mpviz.files.pop import read_pop
from mpviz.files.saved.document import from_json
from mpviz.modelling.text.parser import parse
from mpviz.topics.dispatch.files import read_fleet


def load(source: Source, *, decimal: str | None = None) -> Any:
    """What `save` wrote, a typed problem, a Fleet from a MATPOWER case or a table, or the Problems of a POP file.

    `source` is a path or bytes. `decimal` is needed only where a table does not settle what 1.234 means.
    """
    content, data = read_content(source)
    match content:
        case Content.MAT_FILE:
            return read_pop(data)
        case Content.SAVED:
            return from_json(decode(data))
        case Content.TYPED:
            return parse(decode_mathematics(data))
        case _:
            return read_fleet(content, data, decimal)
