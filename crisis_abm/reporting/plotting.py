"""What all figures share: their style, panels and labels, and the paper's drawing of a network."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PatchCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike
from scipy import sparse

from crisis_abm.files.text import printable
from crisis_abm.files.writing import replacing
from crisis_abm.reporting.style import DEBTRANK_COLOURS

DEBTRANK_COLOURMAP = LinearSegmentedColormap.from_list("debtrank", DEBTRANK_COLOURS)

_STYLE: dict[Any, Any] = {
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "grid.linewidth": 0.6,
    "xtick.color": "#555555",
    "ytick.color": "#555555",
    "xtick.labelcolor": "#222222",
    "ytick.labelcolor": "#222222",
    "lines.linewidth": 1.5,
    "legend.frameon": False,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "crisis-abm",  # the same figure gives the same file
}

MAX_BANKS_IN_RING = 40
MAX_LINKS_DRAWN = 400
_JOURNAL_WIDTH = 7.2  # inches: the two columns of a page


def figure_style() -> AbstractContextManager[None]:
    """Return the context inside which a document's figures are made and saved."""
    return matplotlib.rc_context(_STYLE)


def save_figure(figure: Figure, path: Path) -> None:
    """Write the figure whole or not at all, in the format that `path` ends in."""
    with replacing(path) as scratch:
        figure.savefig(scratch)


def panels(
    rows: int, columns: int, height: float, width: float = _JOURNAL_WIDTH, **options: Any
) -> tuple[Figure, Any]:
    """Make a figure of this size in inches, and return it with its axes, row by row."""
    figure = Figure(figsize=(width, height))
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def as_label(name: object, longest: int = 44) -> str:
    """Cut a user's name to `longest` characters, and keep Matplotlib from reading it as math."""
    return printable(name, longest).replace("$", r"\$")


def label_rows(axes: Sequence[Axes], names: Sequence[str], **ticks: Any) -> None:
    """Name the rows of panels that share them, from the top down. `ticks` styles their ticks."""
    axes[0].set_yticks(range(len(names)), [as_label(name) for name in names])
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    for panel in axes:
        panel.tick_params(axis="y", length=0, **ticks)


def draw_network(
    axes: Axes,
    liabilities: Any,
    capital: ArrayLike,
    debtranks: ArrayLike,
    labels: Sequence[object] | None = None,
    *,
    largest_liability: float | None = None,
    largest_capital: float | None = None,
) -> ScalarMappable:
    """Draw banks coloured by DebtRank and sized by capital. Returns the scale for a colour bar.

    `liabilities[i, j]` is an arrow from borrower i to lender j, as wide as the amount and in
    the borrower's colour. Panels that share `largest_liability` and `largest_capital` share
    one scale. Up to 40 banks stand in a ring; more fill a disc, unlabelled, with the highest
    DebtRanks at its centre. Only the 400 largest liabilities are drawn.
    """
    ranks = np.asarray(debtranks, dtype=float)
    in_ring = len(ranks) <= MAX_BANKS_IN_RING
    centres, room = _ring(len(ranks)) if in_ring else _disc(ranks)
    size = np.maximum(np.asarray(capital, dtype=float), 0)
    size = np.minimum(size / (largest_capital or size.max() or 1), 1)
    least = 0.06 if in_ring else 0.4  # among thousands, a small dot would lose its colour
    radii = room * np.sqrt(least + (1 - least) * size)
    colours = DEBTRANK_COLOURMAP(ranks)

    links = sparse.coo_array(liabilities)
    drawn = np.argsort(links.data)[-MAX_LINKS_DRAWN:]  # the largest last, and so on top
    drawn = drawn[links.data[drawn] > 0]
    if len(drawn):
        borrower, lender = links.row[drawn], links.col[drawn]
        share = np.minimum(links.data[drawn] / (largest_liability or links.data.max()), 1)
        width = 0.003 + (0.045 if in_ring else 0.02) * share
        arrows = _arrows(centres[borrower], centres[lender], radii[lender], width, in_ring)
        ink = colours[borrower] * 0.92  # a shade darker, or pale green vanishes on white
        ink[:, 3] = 0.25 + 0.7 * share**0.7
        axes.add_collection(PolyCollection(list(arrows), facecolors=ink, linewidths=0))

    circles = [Circle((z.real, z.imag), radius) for z, radius in zip(centres, radii, strict=True)]
    outline = 0.6 if in_ring else 0.25 * (len(ranks) < 500)
    axes.add_collection(
        PatchCollection(circles, facecolors=colours, edgecolors="#444444", linewidths=outline)
    )
    if labels is not None and in_ring:
        _label_ring(axes, centres * (1.04 + room), labels)
    reach = 1.03 + room + (0.1 if labels is not None and in_ring else 0)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set_axis_off()
    return ScalarMappable(Normalize(0, 1), DEBTRANK_COLOURMAP)


# Points in the plane are complex numbers here: multiplying by 1j turns a direction left.


def _ring(n_banks: int) -> tuple[np.ndarray, float]:
    """Centres clockwise from the top, and the largest radius that a bank may have."""
    return 1j * np.exp(-2j * np.pi * np.arange(n_banks) / n_banks), min(0.12, 2.6 / n_banks)


def _disc(debtranks: np.ndarray) -> tuple[np.ndarray, float]:
    """Centres on a sunflower spiral, which spaces any number of banks evenly."""
    place = np.argsort(np.argsort(-debtranks, kind="stable"))
    golden_angle = np.pi * (3 - np.sqrt(5))
    centres = np.sqrt((place + 0.5) / len(place)) * np.exp(1j * golden_angle * place)
    return centres, 0.8 / np.sqrt(len(place))


def _arrows(
    tails: np.ndarray, tips: np.ndarray, clearance: np.ndarray, width: np.ndarray, in_ring: bool
) -> np.ndarray:
    """Outlines of arrows that bend a little, so that opposite ones do not overlap."""
    middle = (tails + tips) / 2
    if in_ring:  # swing inwards, clear of the banks in between
        middle *= 0.62
    bend = middle + 0.06j * (tips - tails)
    heading = (tips - bend) / abs(tips - bend)
    tips = tips - heading * (clearance + 0.004)
    necks = tips - heading * np.minimum(0.02 + 1.6 * width, abs(tips - bend) * 0.9)
    along = np.linspace(0, 1, 9)[:, None]
    spine = (1 - along) ** 2 * tails + 2 * along * (1 - along) * bend + along**2 * necks
    tangent = (1 - along) * (bend - tails) + along * (necks - bend)
    side = 0.5j * width * tangent / abs(tangent)
    barb = 1j * heading * (0.006 + width)
    outline = np.vstack([spine + side, necks + barb, tips, necks - barb, (spine - side)[::-1]]).T
    return np.stack([outline.real, outline.imag], axis=-1)


def _label_ring(axes: Axes, anchors: np.ndarray, labels: Sequence[object]) -> None:
    names = [as_label(label, 22) for label in labels]
    # Long names would collide at the top and the bottom, unless they point outwards.
    radial = len(names) > 8 and max(map(len, names)) > 3
    for anchor, name in zip(anchors, names, strict=True):
        x, y, on_left = anchor.real, anchor.imag, anchor.real < -1e-9
        text = axes.text(x, y, name, fontsize=8, rotation_mode="anchor")
        text.set(ha="right" if on_left else "left", va="center")
        if radial:
            text.set(rotation=np.angle(-anchor if on_left else anchor, deg=True))
        elif abs(y) >= 0.7:
            text.set(va="top" if y < 0 else "bottom")
            if abs(x) < 0.2:
                text.set(ha="center")


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> np.ndarray:
    """Round numbers that cover `low` to `high` in at most about `most` intervals."""
    locator = MaxNLocator(most, steps=[1, 2, 2.5, 5, 10], integer=whole)
    return np.asarray(locator.tick_values(low, high if high > low else low + 1))
