"""Render a document as an HTML page that needs no other file."""

import base64
import functools
import io
import itertools
import warnings
from collections.abc import Callable
from pathlib import Path

import jinja2
import matplotlib
import matplotlib.figure
from markupsafe import Markup
from tqdm import tqdm

from crisis_abm import __version__
from crisis_abm.errors import InputError
from crisis_abm.files.writing import replacing
from crisis_abm.reporting.document import Document, Figure, shown_in
from crisis_abm.reporting.plotting import figure_style, save_figure

_REM_PER_INCH = 7.4  # so that the type is the same size in every figure
# Gets each figure's block, and the figure as soon as it is drawn.
OnDrawn = Callable[[Figure, matplotlib.figure.Figure], None]


def as_html(document: Document, on_drawn: OnDrawn | None = None) -> str:
    """Return the page, with its figures drawn into it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("crisis_abm.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    with figure_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        return environment.get_template("page.html").render(
            document=document,
            version=__version__,
            on_page=functools.partial(shown_in, "page"),
            kind=lambda block: type(block).__name__,
            spans=lambda groups: [
                (name, len(list(run))) for name, run in itertools.groupby(groups)
            ],
            image=functools.partial(_image, on_drawn=on_drawn),
        )


def save_page(document: Document, path: Path) -> None:
    """Write the page to `path`, with each figure beside it as PNG and PDF. Make the folder too."""
    if path.parent.exists() and not path.parent.is_dir():
        raise InputError(f"{path.parent} is a file; a report needs a folder")
    path.parent.mkdir(parents=True, exist_ok=True)

    def save(block: Figure, figure: matplotlib.figure.Figure) -> None:
        save_figure(figure, path.with_name(f"{block.file_name}.png"))
        figure.set_layout_engine("none")  # laying it out again would double the time
        save_figure(figure, path.with_name(f"{block.file_name}.pdf"))
        progress.update()

    with tqdm(desc="Drawing", unit=" figures", delay=3, leave=False) as progress:
        page = as_html(document, save)
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _image(block: Figure, on_drawn: OnDrawn | None) -> Markup:
    """An `<img>` element that holds the figure as SVG."""
    figure, svg = block.draw(), io.BytesIO()
    if on_drawn:
        on_drawn(block, figure)
    # Text stays text, so that the browser's fonts draw the scripts that Matplotlib's lack.
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg, format="svg", bbox_inches="tight", metadata={"Date": None})
    element = Markup(
        '<img alt="{}" style="max-width: {:.0f}rem" src="data:image/svg+xml;base64,{}">'
    )
    width = _REM_PER_INCH * figure.get_figwidth()
    return element.format(block.description, width, base64.b64encode(svg.getvalue()).decode())
