"""The scripts and styles that pages are made of."""

from importlib.util import find_spec
from pathlib import Path

BROWSERS = "Safari 16, Chrome or Edge 108, or Firefox 108"
"""The oldest that the scripts and styles are written for."""
PLOT_SCRIPTS = ("dom.js", "faults.js", "marks.js", "panel.js", "controls.js")
WIDGET_SCRIPTS = (*PLOT_SCRIPTS, "page.js", "connection.js", "plotly_loader.js", "app.js")


def static_text(*names: str) -> str:
    return "\n".join((Path(__file__).parent / "static" / name).read_text(encoding="utf-8") for name in names)


def plotly_script() -> Path:
    """plotly.js as the plotly package ships it, found without importing that package."""
    package = find_spec("plotly")
    assert package
    return Path(str(package.origin)).parent / "package_data" / "plotly.min.js"


def shipped(folder: str) -> Path:
    """`apps` or `notebooks`: inside the package when it was installed from a wheel, else beside it."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
