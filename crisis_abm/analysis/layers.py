"""Several layers of exposure, after Poledna, Molina-Borboa, Martínez-Jaramillo, van der Leij and
Thurner (2015): each layer meets the banks' whole capital, and counts by its share of the exposures.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd
from scipy import sparse

from crisis_abm.analysis.balance_sheets import BalanceSheets
from crisis_abm.errors import InputError
from crisis_abm.files.options import option
from crisis_abm.files.reading.banks import with_outsiders
from crisis_abm.files.reading.network import Network

SUM, WHOLE = "Sum of the layers", "Whole network"


class Layers(NamedTuple):
    """The risk of each layer. Both tables have rows for the layers, their sum, and the whole."""

    totals: pd.DataFrame
    banks: pd.DataFrame  # `weighted_debtrank` is `debtrank` times the layer's share


def stack_layers(networks: Mapping[str, Network]) -> Network:
    """Return one network whose layers are `networks`, which were read with one table of banks."""
    first = next(iter(networks.values()))
    if "capital" not in first.banks.labels and "external_assets" in first.banks.labels:
        raise InputError(f"with {option('layers')}, the table of banks needs a column of capital")
    banks = first.banks
    for network in networks.values():
        names = network.banks.register.names
        banks = with_outsiders(banks, [name for name in names if not banks.register.knows(name)])
    layers = {}
    for name, network in networks.items():
        at = banks.register.positions(network.banks.register.names)
        loans, size = network.liabilities.tocoo(), len(banks.numbers)
        layers[name] = sparse.csr_array((loans.data, (at[loans.row], at[loans.col])), (size, size))
    estimated = next((network.estimated for network in networks.values() if network.estimated), "")
    return Network(sparse.csr_array(sum(layers.values())), banks, estimated, layers)


def measure_layers(liabilities: Mapping[str, sparse.csr_array], whole: BalanceSheets) -> Layers:
    """Measure each layer's `liabilities` on the banks of the `whole` system, and the whole too."""
    layers = {}
    for name, owed in liabilities.items():
        label = f"{name} (a layer)" if name in (SUM, WHOLE) else name
        layers[label] = BalanceSheets(owed, whole.banks, whole.gross)
    lending = {name: sheets.debts.weight.sum() for name, sheets in layers.items()}
    shares = {name: amount / (sum(lending.values()) or 1) for name, amount in lending.items()}
    totals, banks = {}, {}
    for name, sheets in {**layers, WHOLE: whole}.items():
        network, share = sheets.network, shares.get(name, 1.0)
        lent, loss = sheets.debts.weight.sum(), network.expected_systemic_loss()
        if "economic_value" in whole.figures:  # the same economic value stands behind every layer
            loss *= share
        totals[name] = {"lending": lent, "share": share, "expected_systemic_loss": loss}
        banks[name] = pd.DataFrame(
            {
                "debtrank": network.debtranks(),
                "weighted_debtrank": share * network.debtranks(),
                "weighted_with_own_loss": share * network.debtranks(include_initial=True),
            },
            whole.names,
        )
    totals[SUM] = sum(pd.Series(totals[name]) for name in layers)
    banks[SUM] = sum(banks[name] for name in layers)
    banks[SUM]["debtrank"] = banks[SUM]["weighted_debtrank"]
    order = [*layers, SUM, WHOLE]
    return Layers(
        pd.DataFrame([dict(totals[name]) for name in order], pd.Index(order, name="layer")),
        pd.concat({name: banks[name] for name in order}, names=["layer"]),
    )
