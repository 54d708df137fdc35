"""Render a document for other programs, as JSON or CSV."""

import json

from crisis_abm.files import frames
from crisis_abm.reporting.document import Document, Facts, Notice


def as_json(document: Document) -> str:
    """Return the document's records as indented JSON."""
    return json.dumps(document.records(), indent=2)


def as_csv(document: Document) -> tuple[str, list[Facts | Notice]]:
    """Return the document's main table as CSV, and the remarks to show beside it."""
    if document.sheet is None:
        raise ValueError(f"{document.title!r} has no table for a CSV file")
    frame, system, remarks = document.sheet()
    return frames.as_csv(frame, system), list(remarks)
