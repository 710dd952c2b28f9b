"""The scripts and styles that pages are made of."""

import re
from importlib.util import find_spec
from pathlib import Path

BROWSERS = "Safari 16, Chrome or Edge 108, or Firefox 108"
"""The oldest that the scripts and styles are written for."""
STATIC = Path(__file__).parent / "static"

_COMMENT_LINES = re.compile(r"^ *(//.*|/\*\*((?!\*/)[\s\S])*\*/)\n", re.MULTILINE)
_IMPORT = re.compile(r'^import (?:\{(?P<names>[\w\s,]+)\} from )?"\./(?P<file>\w+\.js)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|class|function|async function) (\w+))", re.MULTILINE)
_DEFAULT_EXPORT = re.compile(r"^export default (\w+);$", re.MULTILINE)
_OTHER_MODULE_SYNTAX = re.compile(r"""^\s*(import|export)[\s{*"']|\bimport\(["'`]""")


def static_text(name: str) -> str:
    return (STATIC / name).read_text(encoding="utf-8")


def linked_script(*entries: str, folder: Path = STATIC) -> str:
    """ES modules and all that they import, as one script.

    A notebook and a saved page have no server to import from, and a served page saves a request for each module.
    Each module becomes a function that runs once and returns its exports, so its other names stay its own. Comments
    on lines of their own are left out, as is indentation.
    A cycle is a ValueError, and so is any form of import or export but these:

        import { a, b } from "./file.js";
        import "./file.js";
        export const a    (or class, function, async function)
        export default a;    (the script's own default export, if the module is an entry)

    Modules in ES5 give a script in ES5.
    """
    linker = _Linker(folder)
    for entry in entries:
        linker.add(entry)
    defaults = [f"export default {_variable(name)}.default;" for name in entries if "default" in linker.exports[name]]
    return "\n".join(['"use strict";', *linker.functions, *defaults]) + "\n"


class _Linker:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.functions: list[str] = []
        """One for each module, after those of the modules that it imports."""
        self.exports: dict[str, list[str]] = {}

    def add(self, name: str, importers: tuple[str, ...] = ()) -> None:
        chain = (*importers, name)
        if name in importers:
            raise ValueError(f"The imports form a cycle: {' → '.join(chain)}")
        if name in self.exports:
            return
        code = _COMMENT_LINES.sub("", (self.folder / name).read_text(encoding="utf-8"))
        imports = [self._link_import(statement, chain) for statement in _IMPORT.finditer(code)]
        exports = {exported: exported for exported in _EXPORT.findall(code)}
        if default := _DEFAULT_EXPORT.search(code):
            exports["default"] = default[1]
        for handled in (_IMPORT, _EXPORT, _DEFAULT_EXPORT):
            code = handled.sub("", code)
        _refuse_unknown_syntax(name, code)
        fields = ", ".join(f"{exported}: {local}" for exported, local in exports.items())
        body = "".join(imports) + re.sub(r"\n\s+", "\n", code.strip())
        self.functions.append(f"var {_variable(name)} = (function () {{\n{body}\nreturn {{ {fields} }};\n}})();")
        self.exports[name] = list(exports)

    def _link_import(self, statement: re.Match[str], chain: tuple[str, ...]) -> str:
        """Add the imported module, and return the line that takes the names from it."""
        source = statement["file"]
        self.add(source, chain)
        if not statement["names"]:
            return ""
        names = [name.strip() for name in statement["names"].split(",") if name.strip()]
        for name in names:
            if name not in self.exports[source]:
                raise ValueError(f"{chain[-1]} imports {name!r}, which {source} does not export.")
        return f"const {{ {', '.join(names)} }} = {_variable(source)};\n"


def _variable(name: str) -> str:
    """The variable that holds a module's exports. In a classic script it is global, hence the prefix."""
    return "mpviz$" + name.removesuffix(".js")


def _refuse_unknown_syntax(name: str, code: str) -> None:
    for line in code.splitlines():
        if _OTHER_MODULE_SYNTAX.search(line):
            raise ValueError(f"{name} has an import or export that cannot be linked: {line}")
        if re.match(r"(\S.*\W)?await\b", line):
            raise ValueError(f"{name} awaits at its top level: {line}")
        # Inside such a string, a line could be mistaken for a comment or an import.
        if line.count("`") % 2 or line.endswith("\\"):
            raise ValueError(f"{name} has a string that goes on in the next line: {line}")


def plotly_script() -> Path:
    """plotly.js as the plotly package ships it, found without importing that package."""
    package = find_spec("plotly")
    assert package
    return Path(str(package.origin)).parent / "package_data" / "plotly.min.js"


def shipped(folder: str) -> Path:
    """`apps` or `notebooks`: inside the package when it was installed from a wheel, else beside it."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
