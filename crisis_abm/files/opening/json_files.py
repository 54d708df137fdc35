"""JSON, in the forms in which pandas, networkx, D3 and Cytoscape write tables and graphs."""

import json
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
            return [stored_grid(place, _records(document))]
        if document.get("directed") is False:
            raise InputError(f"{place} is undirected, so it does not say who owes whom")
        if {"columns", "data"} <= document.keys():  # pandas' orient="split"
            frame = pd.DataFrame(document["data"], document.get("index"), document["columns"])
            return [stored_grid(place, frame)]
        if tables := _lists_of_records(document):
            stated = document.get("direction") or dict(document.get("graph", {})).get("direction")
            return [
                stored_grid(
                    f"{place}, {quoted(name)}", _records(rows), sheet=name, direction=stated
                )
                for name, rows in tables.items()
            ]
        if not any(isinstance(value, dict | list) for value in document.values()):
            return [named_values(place, document)]
        return [_nested(place, document)]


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
    if all("name" in node and "id" not in node for node in nodes):  # D3 links nodes by position
        for link in tables.get("links", []) if nodes else []:
            ends = (end for end in ("source", "target") if isinstance(link.get(end), int))
            link.update({end: nodes[link[end]]["name"] for end in ends})
    return tables


def _nested(place: str, document: dict[str, Any]) -> Grid:
    """The outer keys are columns, as pandas writes them, unless they are banks or row numbers."""
    parts = [part for part in document.values() if isinstance(part, dict)]
    inner = {key for part in parts for key in part}
    if any(isinstance(cell, dict) for part in parts for cell in part.values()):
        edges = [
            {**data, "source": source, "target": target}
            for source, targets in document.items()
            for target, data in targets.items()
        ]
        return stored_grid(place, _records(edges))
    frame = pd.DataFrame(document, dtype=object)
    if inner & document.keys():
        return stored_grid(f"{place} (outer keys as rows)", frame.T)
    has_columns_inside = any("capital" in key.lower() or "equity" in key.lower() for key in inner)
    is_numbered = all(map(str.isdecimal, document)) and not all(map(str.isdecimal, inner))
    return stored_grid(place, frame.T if has_columns_inside or is_numbered else frame)


def _records(rows: list[Any]) -> pd.DataFrame:
    return pd.json_normalize(rows).map(lambda cell: str(cell) if isinstance(cell, list) else cell)
