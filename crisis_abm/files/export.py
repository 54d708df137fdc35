"""A run's time series and interbank network as files."""

from pathlib import Path

import networkx as nx
import pandas as pd

from crisis_abm.files.writing import replacing


def write_table(table: pd.DataFrame, path: Path) -> None:
    """Write `table` to `path`: as Parquet if the name ends in .parquet, and otherwise as CSV."""
    with replacing(path) as scratch:
        if path.suffix.lower() == ".parquet":
            table.to_parquet(scratch, index=False)
        else:
            table.to_csv(scratch, index=False)


def network_tables(graph: nx.DiGraph) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The model's interbank graph as a table of liabilities and a table of banks."""
    liabilities = pd.DataFrame(graph.edges(data="weight"), columns=["borrower", "lender", "amount"])
    banks = pd.DataFrame([{"bank": bank, **data} for bank, data in graph.nodes(data=True)])
    return liabilities, banks[["bank", "capital", "default_probability", "debtrank", "defaulted"]]


def write_network(graph: nx.DiGraph, path: Path) -> list[Path]:
    """Write NAME.graphml, or NAME.csv and NAME.banks.csv. Returns the files written."""
    if path.suffix.lower() == ".graphml":
        with replacing(path) as scratch:
            nx.write_graphml(graph, scratch)
        return [path]
    paths = [path, path.with_suffix(f".banks{path.suffix}")]
    for table, destination in zip(network_tables(graph), paths, strict=True):
        write_table(table, destination)
    return paths
