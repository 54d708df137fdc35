"""What a document consists of. Its text is plain: each renderer escapes what it must."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from crisis_abm.files.text import printable

if TYPE_CHECKING:
    import matplotlib.figure
    import pandas as pd

Medium = Literal["terminal", "page"]
Drawing = Callable[[], "matplotlib.figure.Figure"]


class Paragraph(NamedTuple):
    """Running text. A note explains the table above it, and is set more quietly."""

    text: str
    is_note: bool = False
    link: str = ""  # a word of the text that is also the title of a section


class Lines(NamedTuple):
    """Statements that each stay on one line when piped, so that grep finds them."""

    lines: Sequence[str]


class Answer(NamedTuple):
    """The main findings, a sentence each, with the most important first."""

    sentences: Sequence[str]


class Notice(NamedTuple):
    """Something that the reader must know before trusting the numbers."""

    text: str
    label: str = ""  # such as "Warning:"


class Facts(NamedTuple):
    """A list of names with a text for each, under an optional line that sums them up."""

    texts: Mapping[str, str]
    summary: str = ""


class Cards(NamedTuple):
    """Headline numbers by name, which a page sets in large type and the terminal leaves out."""

    numbers: Mapping[str, str]


class Figure(NamedTuple):
    """A figure for a page. `draw` is called only when the page is rendered."""

    draw: Drawing
    description: str  # for those who cannot see it
    caption: str = ""
    file_name: str = ""  # without a suffix, for `html.save_page`


class Column(NamedTuple):
    """A table's column as text. Numbers are set flush right, and are never split."""

    heading: str
    cells: list[str]
    is_number: bool


class Table(NamedTuple):
    """A table. `columns(n)` formats its first n rows, or all of them if n is None."""

    columns: Callable[[int | None], list[Column]]
    n_rows: int
    groups: Sequence[str] = ()  # a heading above each column, which equal neighbours share
    top: int | None = None  # the rows to show in the terminal
    top_on_page: int | None = None
    rest: str = "rows."  # follows "… and 5 more" in the terminal
    piped_width: int | None = None  # beyond it, piped text has the further columns below
    tones: Mapping[str, Literal["good", "bad"]] = {}  # for the cells with these texts


def text_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[object]],
    names: Sequence[int] = (0,),
    **options: Any,
) -> Table:
    """Make a `Table` of rows that are already formatted. `names` are the columns of words."""
    rows = list(rows)

    def columns(n_rows: int | None) -> list[Column]:
        return [
            Column(printable(heading), [printable(row[n]) for row in rows[:n_rows]], n not in names)
            for n, heading in enumerate(headings)
        ]

    return Table(columns, len(rows), **options)


class Section(NamedTuple):
    """A title, a text that introduces the section, and its blocks, which may be sections."""

    title: str
    text: str = ""
    blocks: Iterable["Block"] = ()
    in_terminal: str | None = None  # a line, or "", in place of the title and the text
    is_folded: bool = False  # on a page, until the reader opens it


class Only(NamedTuple):
    """Blocks for one medium. Give a generator, and the other medium does not compute them."""

    medium: Medium
    blocks: Iterable["Block"]


Block = Paragraph | Lines | Answer | Notice | Facts | Cards | Figure | Table | Section | Only


def shown_in(medium: Medium, blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the blocks that this medium shows, with each `Only` opened or left out."""
    for block in blocks:
        if not isinstance(block, Only):
            yield block
        elif block.medium == medium:
            yield from shown_in(medium, block.blocks)


class Sheet(NamedTuple):
    """The one table that a CSV file holds, and the remarks that it has no place for."""

    frame: "pd.DataFrame"
    system: Any = None  # whose exposures it rests on, for a last column
    remarks: Sequence[Facts | Notice] = ()


class Document(NamedTuple):
    """A command's result. Each part is a function, so a format computes only what it shows."""

    title: str
    body: Callable[[], Iterable[Block]] = list  # for the terminal and for a page
    records: Callable[[], dict[str, Any]] = dict  # for JSON
    sheet: Callable[[], Sheet] | None = None  # for CSV
    figure: Drawing | None = None  # for --figure
