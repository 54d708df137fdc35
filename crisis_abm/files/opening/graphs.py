"""Graphs, in memory or in a file, as one grid of nodes and one of edges."""

import codecs
import io
import re
from xml.etree import ElementTree

import networkx as nx
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.opening.grids import Grid, frame_grid, parsing


def graph_grids(place: str, graph: nx.Graph) -> list[Grid]:
    """Return a directed graph as a grid of nodes and one of edges, with attributes as columns."""
    if not graph.is_directed():
        raise InputError(f"{place} is undirected, so it does not say who owes whom")
    limits.check(place, len(graph), limits.MAX_BANKS, "banks")
    limits.check(place, graph.number_of_edges(), limits.MAX_LINKS, "links")
    node_default, edge_default = (graph.graph.get(f"{of}_default", {}) for of in ("node", "edge"))
    nodes = [{**node_default, **data, "bank": node} for node, data in graph.nodes(data=True)]
    edges = [
        {**edge_default, **data, "source": source, "target": target}
        for source, target, data in graph.edges(data=True)
    ]
    node_frame = pd.DataFrame(nodes, [str(node) for node in graph])
    edge_frame = pd.DataFrame(edges, [f"{edge['source']} → {edge['target']}" for edge in edges])
    if not edges:
        edge_frame = pd.DataFrame(columns=["source", "target", "weight"])
    return [
        frame_grid(place, node_frame, unit="node"),
        frame_grid(place, edge_frame, unit="edge", direction=graph.graph.get("direction")),
    ]


def read_graphml(place: str, content: bytes) -> nx.Graph:
    """Return the graph in a GraphML file, with its parallel edges and default values."""
    with parsing(place, "GraphML"):
        root = _with_edges_apart(place, content)
        # networkx applies a default only if it is for nodes or for edges, not for both.
        for key in root.findall("{*}key"):
            if key.get("for", "all") == "all" and key.find("{*}default") is not None:
                for kind in ("node", "edge"):
                    twin = {**key.attrib, "for": kind, "id": f"{key.get('id')} {kind}"}
                    ElementTree.SubElement(root, key.tag, twin).extend(key)
        graph = nx.read_graphml(io.BytesIO(ElementTree.tostring(root)), force_multigraph=True)
    # igraph calls the nodes n0, n1 and so on, and keeps their names in an attribute.
    is_numbered = all(re.fullmatch(r"n\d+", node) for node in graph)
    return _renamed(graph, "name") if is_numbered else graph


def read_gexf(place: str, content: bytes) -> nx.Graph:
    """Return the graph in a GEXF file, with nodes called by their labels if those all differ."""
    with parsing(place, "GEXF"):
        graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(_with_edges_apart(place, content))))
    for *_, data in graph.edges(data=True):
        del data["id"]
    return _renamed(graph, "label")


def read_pajek(place: str, text: bytes) -> nx.Graph:
    """Return the graph in a Pajek file. Undirected edges and lists raise `InputError`."""
    if re.search(rb"(?im)^\*edges.*\n\s*\d", text):
        raise InputError(f"{place} has undirected edges, which do not say who owes whom")
    if re.search(rb"(?im)^\*(arcslist|edgeslist)", text) or text.lower().count(b"*arcs") > 1:
        raise InputError(f"{place} is a Pajek file with lists or several relations. Export a CSV")
    with parsing(place, "Pajek"):
        lines = [line for line in text.decode().splitlines() if line.strip() and line[0] != "%"]
        graph = nx.parse_pajek([line for line in lines if not line.lower().startswith("*edges")])
    for _, data in graph.nodes(data=True):
        data.clear()  # a number, and where to draw it
    return graph


def read_gml(place: str, text: bytes) -> nx.Graph:
    """Return the graph in a GML file, with nodes called by their labels or names if they can be."""
    with parsing(place, "GML"):
        # Without the flag, networkx refuses a pair that has several loans.
        flagged = re.sub(r"\s*multigraph \d", "", text.decode())
        flagged = re.sub(r"graph\s*\[", "graph [ multigraph 1 ", flagged, count=1)
        return _renamed(_renamed(nx.parse_gml(flagged, label=None), "name"), "label")


def _with_edges_apart(place: str, content: bytes) -> ElementTree.Element:
    """networkx lets parallel edges overwrite each other unless each has an id of its own."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        # An editor that saves as UTF-16 leaves the declared encoding as it was.
        content = re.sub(r"<\?xml.*?\?>", "", content.decode("utf-16"), count=1).encode()
    limits.check(place, content.count(b"<node "), limits.MAX_BANKS, "banks")
    limits.check(place, content.count(b"<edge "), limits.MAX_LINKS, "links")
    root = ElementTree.fromstring(content)
    for number, edge in enumerate(root.iterfind(".//{*}edge")):
        edge.set("id", str(number))
    if len(root.findall("{*}graph")) > 1:
        raise InputError(f"{place} holds several graphs. Save the one that you mean on its own")
    return root


def _renamed(graph: nx.Graph, attribute: str) -> nx.Graph:
    """Call the nodes by this attribute, if it tells them all apart."""
    names = dict(graph.nodes(data=attribute))
    if None in names.values() or len(set(names.values())) < len(graph):
        return graph
    for _, data in graph.nodes(data=True):
        del data[attribute]
    return nx.relabel_nodes(graph, names)
