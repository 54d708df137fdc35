"""The dashboard as one HTML page that loads nothing: for a lesson's file, and for notebooks."""

import functools
import re
from pathlib import Path
from typing import Any

import jinja2

from crisis_abm import __version__

TITLE = "Systemic risk tax · crisis-abm"
VUE = Path(__file__).with_name("vue")
STYLE = VUE / "dashboard.css"


@functools.cache
def components() -> dict[str, dict[str, str]]:
    """Return the template, script and style of each Vue component, by the component's name."""
    files = sorted((VUE / "components").glob("*.vue"))
    return {file.stem: _parts(file.read_text("utf-8")) for file in files}


def style() -> str:
    """Return all of the page's CSS, with that of its components."""
    return "".join([STYLE.read_text("utf-8"), *(parts["style"] for parts in components().values())])


def page(contents: dict[str, Any]) -> str:
    """Return the page as HTML. `contents` has the "query" to open, and a lesson's answers."""
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.globals["file"] = lambda name: (VUE / name).read_text("utf-8")
    template = environment.from_string((VUE / "standalone/page.html").read_text("utf-8"))
    return template.render(
        title=TITLE, version=__version__, style=style(), components=components(), contents=contents
    )


def _parts(component: str) -> dict[str, str]:
    """The template, script and style of a .vue file. Their tags stand on lines of their own."""
    found = re.findall(r"^<(template|script|style)>$(.*?)^</\1>$", component, re.M | re.S)
    return {"style": ""} | dict(found)
