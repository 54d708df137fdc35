"""The rows of a CSV or TSV file, in any common encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import charset_normalizer

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.notes import Notes
from crisis_abm.files.opening.grids import HEADER_ROWS, Grid
from crisis_abm.files.options import option

_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_SAMPLE_BYTES = 200_000


@dataclass
class Decoder:
    """Decodes the files of one reading, which must spell the same names the same way."""

    notes: Notes
    code_page: str | None  # for text that is not Unicode: the user's, or the first guess
    was_needed: bool = False

    def as_utf8(self, place: str, content: bytes) -> bytes:
        """Re-encode a text file as UTF-8 without a byte-order mark."""
        encoding = _unicode_encoding(content, self.code_page is not None)
        controls = re.findall(rb"[\x01-\x08\x0e-\x19]", content[:5000])
        if encoding in (None, "utf-8") and len(controls) > 5 + len(content[:5000]) / 50:
            raise InputError(f"{place} is a binary file in an unknown format. Save it as CSV")
        if encoding is None:
            if self.code_page is None:
                self.code_page = _guess_code_page(content)
                self.notes.warn(
                    f"{place} is not UTF-8 and was read as {self.code_page}; if names look "
                    f"wrong, use {option('encoding')}"
                )
            encoding, self.was_needed = self.code_page, True
            self.notes.state("format", f"{place} is in {encoding} ({option('encoding')})")
        try:
            text = content.decode(encoding)
        except LookupError:
            raise InputError(f"{option('encoding', encoding)} is not a known encoding") from None
        except UnicodeError as error:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{place}, row {line}: the text is not valid {encoding}. Save the file as UTF-8, "
                f"or name its encoding with {option('encoding')}"
            ) from None
        return text.replace("\0", "").encode()


def _unicode_encoding(content: bytes, has_code_page: bool) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that it adds to every digit and separator.
    even, odd = content[:1000:2].count(0), content[1:1000:2].count(0)
    if max(even, odd) > max(5 * min(even, odd), len(content[:1000]) / 10):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode()
    except UnicodeDecodeError:
        # Mostly sound UTF-8 has been damaged, and any code page would garble all its names.
        text = content.decode(errors="replace")
        sound = len(text) - len(text.encode("ascii", "ignore")) - text.count("\ufffd")
        return "utf-8" if sound > 2 * text.count("\ufffd") and not has_code_page else None
    return "utf-8"


def _guess_code_page(content: bytes) -> str:
    """A wrong guess garbles names but no number, so a warning is enough."""
    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", content[:_SAMPLE_BYTES]))
    guess = "cp1252"
    # Western names have an accent here and there. In other scripts, most bytes are high.
    if sum(byte > 0x7F for byte in words) > len(words) / 2:
        best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
        guess = best.encoding if best else guess
    return guess


def text_grids(place: str, text: bytes) -> list[Grid]:
    """Return a grid for each separator that the UTF-8 `text` may use. The header will decide."""
    # Counting lines is far quicker than reading them, and shows a file that is past the limit.
    if text.count(b"\n") >= limits.MAX_LINKS:
        n_lines = sum(1 for line in io.BytesIO(text) if line.strip(b" \t\r\n,;|"))
        limits.check(place, n_lines - HEADER_ROWS, limits.MAX_LINKS, "rows")
    marks = [mark for mark in "\t;,|" if mark.encode() in text[:_SAMPLE_BYTES]]
    return [
        Grid(place, partial(_rows, place, text, mark), mark, "." if mark == "," else None)
        for mark in [*marks, " "]
    ]


def _rows(place: str, content: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row of UTF-8 `content` that is not blank, with the line on which it starts."""
    lines: list[str] = []

    def remembered_lines() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""):
            lines.append(line)
            yield line

    number = 1
    try:
        for cells in csv.reader(remembered_lines(), delimiter=separator, skipinitialspace=True):
            if len(lines) > 1:  # a cell with a line break, or a stray quote swallowing rows?
                list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
            if separator == " " and cells[:1] in (["#"], ["%"]):  # NumPy's header is a comment
                cells = [cells[0] + " ".join(cells[1:2]), *cells[2:]]
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells
            number += len(lines)
            lines.clear()
    except csv.Error:
        raise InputError(
            f"{place}, row {number}: a quotation mark is never closed, or a cell is far too long"
        ) from None
