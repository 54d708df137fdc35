"""JSON, in the forms in which pandas, networkx, D3 and Cytoscape write tables and graphs."""

import json
import re
from typing import Any

import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files.opening.datasets import bare_grid, named_values
from crisis_abm.files.opening.grids import Grid, parsing, stored_grid
from crisis_abm.files.text import quoted


def json_grids(place: str, text: bytes) -> list[Grid]:
    """Return a grid for each table in a file of JSON or JSON Lines."""
    with parsing(place, "JSON"):
        try:
            document = json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            document = [json.loads(line) for line in text.splitlines() if line.strip()]
        if isinstance(document, list):
            if all(isinstance(row, list) for row in document):
                return [bare_grid(place, "", document)]
            return [_records(place, document)]
        if document.get("directed") is False:
            raise InputError(f"{place} is undirected, so it does not say who owes whom")
        if {"columns", "data"} <= document.keys():  # pandas' orient="split"
            frame = pd.DataFrame(document["data"], document.get("index"), document["columns"])
            return [stored_grid(place, frame)]
        if tables := _lists_of_records(document):
            stated = document.get("direction") or dict(document.get("graph", {})).get("direction")
            return [
                _records(f"{place}, {quoted(name)}", rows, sheet=name, direction=stated)
                for name, rows in tables.items()
            ]
        if not any(isinstance(value, dict | list) for value in document.values()):
            return [named_values(place, document)]
        return [_nested(place, document)]


def not_read(place: str, layout: str) -> InputError:
    """Return the error for JSON in this `layout`, with the layouts that are read."""
    return InputError(
        f"{place} has {layout}, and this layout is not read. JSON is read as lists of flat records "
        '(one for each loan, such as {"borrower": "a", "lender": "b", "amount": 1}, and one for '
        "each bank), as a matrix, or as pandas, networkx, D3 and Cytoscape write it"
    )


def _lists_of_records(document: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    if isinstance(document.get("elements"), dict):  # Cytoscape
        return {name: [row["data"] for row in rows] for name, rows in document["elements"].items()}
    tables = {
        name: rows
        for name, rows in document.items()
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows)
    }
    nodes = tables.get("nodes", [])
    if nodes and "adjacency" in document:
        tables["edges"] = [
            {
                **{key: cell for key, cell in edge.items() if key != "id"},
                "source": node["id"],
                "target": edge["id"],
            }
            for node, edges in zip(nodes, document["adjacency"], strict=True)
            for edge in edges
        ]
    _name_ends(nodes, tables.get("links", []))
    return tables


def _name_ends(nodes: list[dict[str, Any]], links: list[dict[str, Any]]) -> None:
    """D3 links its nodes by position."""
    if nodes and all("name" in node and "id" not in node for node in nodes):
        for link in links:
            ends = (end for end in ("source", "target") if isinstance(link.get(end), int))
            link.update({end: nodes[link[end]]["name"] for end in ends})


def _nested(place: str, document: dict[str, Any]) -> Grid:
    """The outer keys are columns, as pandas writes them, unless they are banks or row numbers."""
    parts = [part for part in document.values() if isinstance(part, dict)]
    inner = {key for part in parts for key in part}
    is_deeper = [isinstance(cell, dict) for part in parts for cell in part.values()]
    if any(is_deeper):
        if not all(is_deeper):
            raise not_read(place, "records that hold further records")
        edges = [
            {**data, "source": source, "target": target}
            for source, targets in document.items()
            for target, data in targets.items()
        ]
        return _records(place, edges)
    frame = pd.DataFrame(document, dtype=object)
    if inner & document.keys():
        return stored_grid(f"{place} (outer keys as rows)", frame.T)
    has_columns_inside = any("capital" in key.lower() or "equity" in key.lower() for key in inner)
    is_numbered = all(map(str.isdecimal, document)) and not all(map(str.isdecimal, inner))
    return stored_grid(place, frame.T if has_columns_inside or is_numbered else frame)


def _records(place: str, rows: list[Any], **details: Any) -> Grid:
    frame = pd.json_normalize(rows).map(lambda cell: str(cell) if isinstance(cell, list) else cell)
    fields = [field for row in rows[:100] if isinstance(row, dict) for field in row.items()]
    names = {json.dumps(cell) for _, cell in fields if isinstance(cell, str)}
    inner = ((key, json.dumps(cell)) for key, cell in fields if isinstance(cell, dict | list))
    nested = (quoted(key) for key, text in inner if names & {*re.findall('"[^"]*"', text)})
    return stored_grid(place, frame, nested=next(nested, ""), **details)
