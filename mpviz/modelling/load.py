"""`load`: each kind of file goes to its reader."""

from typing import Any

from mpviz.files.content import Content, read_content
from mpviz.files.encoding import Source, decode, decode_mathematics
from mpviz.files.pop import read_pop
from mpviz.files.saved.document import from_json
from mpviz.modelling.text.parser import parse
from mpviz.topics.dispatch.reader import read_fleet


def load(source: Source, *, decimal: str | None = None) -> Any:
    r"""Read a file, whose kind is told by its content.

    Parameters
    ----------
    source : str, path-like or bytes
        The path of the file, or its content as bytes.
    decimal : {".", ","}, optional
        The decimal mark. It is needed only where a table does not settle what 1.234 means.

    Returns
    -------
    problem, Solution, Lookup or list of Problem
        What `save` wrote as JSON, a typed problem, or a Fleet from a MATPOWER case or a table of units. A POP file
        gives a list of Problems, or the one that it holds.

    Raises
    ------
    InputError
        If the file cannot be read, or is damaged, ambiguous or too large.

    Examples
    --------
    >>> import mpviz
    >>> mpviz.load(b"name,beta,p_max\ncoal,10,100\ngas,20,50\n")
    <Fleet: 2 units, demand from 0 to 150>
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
