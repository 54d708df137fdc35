"""What a document consists of, and its text for the terminal."""

import textwrap
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from crisis_abm.reporting.analysis import display

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Section(NamedTuple):
    title: str
    text: str = ""
    table: pd.DataFrame | None = None
    figure: "Callable[[], Figure] | None" = None  # drawn only for a page
    caption: str = ""
    only_on_page: bool = False
    is_folded: bool = False  # on a page, until the reader opens it


class Document(NamedTuple):
    title: str
    system: Any  # for what was read
    answer: Sequence[str]
    sections: Sequence[Section]
    conventions: dict[str, str] | None = None
    warnings: Sequence[str] = ()
    answer_first: bool = False  # on a page, before what was read


def as_text(document: Document, n_rows: int | None) -> str:
    heading = [display.heading(document.system)]
    heading += [f"{name}: {text}" for name, text in (document.conventions or {}).items()]
    answer = "\n".join(textwrap.fill(sentence, 100) for sentence in document.answer)
    parts = ["\n".join(heading), answer, *sections_as_text(document.sections, n_rows)]
    return "\n\n".join(filter(None, parts))


def sections_as_text(sections: Sequence[Section], n_rows: int | None) -> list[str]:
    parts = []
    for section in sections:
        if not section.only_on_page:
            lines = [textwrap.fill(f"{section.title}. {section.text}".strip(" "), 100)]
            if section.table is not None:
                lines.append(display.top_of(section.table, n_rows, "rows"))
            parts.append("\n".join(lines))
    return parts


def drawn(name: str, *arguments: Any) -> "Callable[[], Figure]":
    """A figure of `stress_figures`, for later: Matplotlib takes a while to import."""

    def draw() -> "Figure":
        from crisis_abm.reporting.analysis import stress_figures

        return getattr(stress_figures, name)(*arguments)

    return draw
