"""Render a document for the terminal: styled and fitted to a screen, and plain when piped.

The columns are laid out here, and Rich measures, styles and prints them. Its own `Table` cuts
numbers short on a narrow screen, has no heading over several columns, and is slow on long tables.
"""

import itertools
import sys
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rich.cells import cell_len, chop_cells

from crisis_abm.files.text import printable
from crisis_abm.reporting.document import (
    Answer,
    Block,
    Column,
    Facts,
    Lines,
    Notice,
    Paragraph,
    Section,
    Table,
    shown_in,
)

_TEXT_WIDTH = 100
_GAP = "  "  # between columns


class _Line(NamedTuple):
    text: str = ""
    style: str = ""  # in Rich's words
    n_styled: int | None = None  # the characters at its start that have the style, if not all


def as_text(blocks: Iterable[Block]) -> str:
    """Return the blocks as plain text, which does not depend on the size of any screen."""
    return "\n".join(line.text for line in _lines(blocks, None))


def show(blocks: Iterable[Block]) -> None:
    """Print the blocks on standard output."""
    if not sys.stdout.isatty():
        if text := as_text(blocks):
            print(text)
        return

    from rich.console import Console
    from rich.segment import Segment, Segments
    from rich.style import Style

    # Segments are printed as they are, so a name such as [red] or :smile: is not markup.
    console, segments = Console(), []
    for text, style, n_styled in _lines(blocks, console.width):
        start = text[:n_styled]
        segments += [Segment(start, Style.parse(style)), Segment(text[len(start) :] + "\n")]
    console.print(Segments(segments), crop=False)


def _lines(blocks: Iterable[Block], screen: int | None) -> list[_Line]:
    """`screen` is the width of the screen, or None when piped."""
    return _spaced(_block(block, screen) for block in shown_in("terminal", blocks))


def _spaced(parts: Iterable[list[_Line]]) -> list[_Line]:
    return [line for part in parts if part for line in (_Line(), *part)][1:]


def _block(block: Block, screen: int | None) -> list[_Line]:
    match block:
        case Section(in_terminal=str(line)):
            heading = _statement(line, screen, "bold") if line else []
            return heading + _lines(block.blocks, screen)
        case Section(title, text):
            heading = _prose(f"{title}. {text}" if text else title, screen, "bold", len(title) + 1)
            return heading + _lines(block.blocks, screen)
        case Paragraph(text, is_note):
            return _prose(text, screen, "dim" if is_note else "")
        case Notice(text, label):
            return _prose(f"{label} {text}".strip(), screen, "yellow")
        case Answer([first, *others]):
            rest = [line for sentence in others for line in _prose(sentence, screen)]
            return _prose(first, screen, "bold") + rest
        case Lines(texts):
            return [line for text in texts for line in _statement(text, screen)]
        case Facts(texts, summary):
            lines = _statement(summary, screen, "bold") if summary else []
            for name, text in texts.items():
                lines += _statement(f"{name}: {text}", screen, "dim", len(name) + 1)
            return lines
        case Table():
            return _table(block, screen)
    return []  # figures and cards are for pages


def _prose(text: str, screen: int | None, style: str = "", n: int | None = None) -> list[_Line]:
    return _styled(textwrap.wrap(text, min(screen or _TEXT_WIDTH, _TEXT_WIDTH)), style, n)


def _statement(text: str, screen: int | None, style: str = "", n: int | None = None) -> list[_Line]:
    """One line when piped. On a screen, what does not fit goes on with an indent."""
    if screen is None:
        return _styled([text], style, n)
    wrapped = textwrap.wrap(text, screen, subsequent_indent="    ", break_on_hyphens=False)
    return _styled(wrapped, style, n)


def _styled(texts: list[str], style: str, n_styled: int | None) -> list[_Line]:
    return [
        _Line(printable(text), style if n_styled is None or number == 0 else "", n_styled)
        for number, text in enumerate(texts)
    ]


def _table(table: Table, screen: int | None) -> list[_Line]:
    columns = table.columns(table.top)
    groups = table.groups or [""] * len(columns)
    widths = [max(map(cell_len, [column.heading, *column.cells])) for column in columns]
    if screen and _width(widths, groups) > screen:
        widths = _narrowed(columns, widths, screen)
    lines = _spaced(
        _grid([columns[n] for n in part], [widths[n] for n in part], [groups[n] for n in part])
        for part in _parts(columns, widths, groups, screen or table.piped_width or sys.maxsize)
    )
    if n_more := table.n_rows - len(columns[0].cells):
        lines += _statement(f"… and {n_more:,} more {table.rest}", screen, "dim")
    return lines


def _narrowed(columns: list[Column], widths: list[int], screen: int) -> list[int]:
    """Widths at which headings and long names take several lines, and numbers still take one."""
    for_name = max(8, 2 * screen // 5 // max(1, sum(not column.is_number for column in columns)))
    return [
        max(map(cell_len, ["0", *column.cells, *_wrapped_heading(column, screen)]))
        if column.is_number
        else min(width, for_name)
        for column, width in zip(columns, widths, strict=True)
    ]


def _wrapped_heading(column: Column, screen: int) -> list[str]:
    longest_word = max(map(cell_len, ["", *column.heading.split()]))
    return _folded(column.heading, min(max(longest_word, 11), screen // 2))


def _parts(
    columns: list[Column], widths: list[int], groups: Sequence[str], room: int
) -> Iterator[list[int]]:
    """The columns of each part of a table that is too wide. Every part repeats the names."""
    n_names = len(list(itertools.takewhile(lambda column: not column.is_number, columns)))
    bundles: list[list[int]] = []
    for n in range(n_names, len(columns)):
        if bundles and columns[n].heading.startswith("("):  # a range stays with its value
            bundles[-1].append(n)
        else:
            bundles.append([n])
    part = names = list(range(n_names))
    for bundle in bundles:
        wider = part + bundle
        if part != names and _width([widths[n] for n in wider], [groups[n] for n in wider]) > room:
            yield part
            wider = names + bundle
        part = wider
    yield part


def _width(widths: list[int], groups: Sequence[str]) -> int:
    return cell_len(_group_headings(widths, groups)[0])


def _group_headings(widths: list[int], groups: Sequence[str]) -> tuple[str, list[int]]:
    """The line of headings over several columns, and the widths that leave room for them."""
    headings, widened = [], []
    for group, members in itertools.groupby(zip(groups, widths, strict=True), lambda pair: pair[0]):
        under = [width for _, width in members]
        span = sum(under) + len(_GAP) * (len(under) - 1)
        widened += [under[0] + max(0, len(group) - span), *under[1:]]
        padded = f" {group} " if span > len(group) + 3 else group
        headings.append(padded.center(span, "-") if group and under[1:] else group.rjust(span))
    return _GAP.join(headings), widened


def _grid(columns: list[Column], widths: list[int], groups: Sequence[str]) -> list[_Line]:
    above, widths = _group_headings(widths, groups)

    def row(cells: Iterable[str], style: str = "") -> list[_Line]:
        stacks = [_folded(cell, width) for cell, width in zip(cells, widths, strict=True)]
        if style:  # headings end on the same line
            stacks = [[""] * (max(map(len, stacks)) - len(stack)) + stack for stack in stacks]
        return [
            _Line(_GAP.join(map(_padded, pieces, widths, columns)).rstrip(), style)
            for pieces in itertools.zip_longest(*stacks, fillvalue="")
        ]

    headings = [_Line(above.rstrip(), "dim"), *row((column.heading for column in columns), "bold")]
    rows = zip(*(column.cells for column in columns), strict=True)
    return [line for line in headings if line.text] + [
        line for cells in rows for line in row(cells)
    ]


def _folded(text: str, width: int) -> list[str]:
    if cell_len(text) <= width:
        return [text]
    # textwrap counts characters, and some take two cells.
    return [piece for line in textwrap.wrap(text, width) for piece in chop_cells(line, width)]


def _padded(text: str, width: int, column: Column) -> str:
    gap = " " * (width - cell_len(text))
    return gap + text if column.is_number else text + gap
