"""The rows of a CSV or TSV file, in any common encoding."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

import charset_normalizer

from crisis_abm.errors import InputError
from crisis_abm.files.reading import Reading
from crisis_abm.files.text import quoted

_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
_SAMPLE_BYTES = 200_000


def as_utf8(place: str, content: bytes, reading: Reading) -> bytes:
    """Re-encode a text file as UTF-8 without a byte-order mark."""
    encoding = _unicode_encoding(content, reading.encoding is not None)
    if encoding is None:
        encoding = reading.encoding or _guess_code_page(place, content, reading)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: {quoted(encoding)} is not a known encoding") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{place}, row {line}: the text is not valid {encoding}. Save the file as UTF-8, or "
            "name its encoding with --encoding"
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


def _guess_code_page(place: str, content: bytes, reading: Reading) -> str:
    """A wrong guess garbles names but no number, so a warning is enough."""
    words = b" ".join(re.findall(rb"[^\s,;\"]*[\x80-\xff][^\s,;\"]*", content[:_SAMPLE_BYTES]))
    guess = "cp1252"
    # Western names have an accent here and there. In other scripts, most bytes are high.
    if sum(byte > 0x7F for byte in words) > len(words) / 2:
        best = charset_normalizer.from_bytes(words, cp_isolation=_OTHER_SCRIPTS).best()
        guess = best.encoding if best else guess
    reading.warn(
        f"{place} is not UTF-8 and was read as {guess}; if names look wrong, use --encoding"
    )
    reading.encoding = guess  # the next file must spell the same names the same way
    return guess


def separators(content: bytes) -> list[str]:
    """Those that the file may use; its header decides. Spaces count only if nothing else does."""
    return [mark for mark in "\t;,|" if mark.encode() in content[:_SAMPLE_BYTES]] or [" "]


def delimited_rows(place: str, content: bytes, separator: str) -> Iterator[tuple[int, list[str]]]:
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
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield number, cells
            number += len(lines)
            lines.clear()
    except csv.Error:
        raise InputError(
            f"{place}, row {number}: a quotation mark is never closed, or a cell is far too long"
        ) from None
