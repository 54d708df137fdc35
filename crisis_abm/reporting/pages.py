"""Self-contained HTML pages, from the templates in `templates/`."""

import base64
import io
import warnings

import jinja2
import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

from crisis_abm import __version__
from crisis_abm.reporting.plotting import FIGURE_STYLE


def render(template_name: str, **context: object) -> str:
    """Fill a template. Values are escaped; `{{ figure | image("what it shows") }}` embeds one."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("crisis_abm.reporting"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["image"] = image
    return environment.get_template(template_name).render({"version": __version__, **context})


def image(figure: Figure, description: str) -> Markup:
    """An `<img>` element that holds the figure as SVG."""
    drawing = io.BytesIO()
    # Text stays text, so that the browser's fonts draw the scripts that Matplotlib's lack.
    style = FIGURE_STYLE | {"svg.fonttype": "none"}
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        figure.savefig(drawing, format="svg", bbox_inches="tight", metadata={"Date": None})
    data = base64.b64encode(drawing.getvalue()).decode()
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(description, data)
