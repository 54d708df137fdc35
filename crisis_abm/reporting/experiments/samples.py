"""One scenario's results, in the shape that the figures and the scorecard need."""

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from crisis_abm.experiments.policies import NO_POLICY, NOT_RATIONING, economy_of, kind_of
from crisis_abm.experiments.results import Results
from crisis_abm.experiments.statistics import Estimate, measure
from crisis_abm.policies.catalogue import POLICIES, TAX_RATES
from crisis_abm.reporting.style import TAX_COLOURS
from crisis_abm.risk import ExposureNetwork, topology
from crisis_abm.risk.links import net_exposures

MAX_NETWORKS = 1000  # as many as the paper averages over
MAX_LIABILITIES = 2000  # the largest of a network, for marginal contributions

_SWITCH = "threshold_includes_tax"
_PAPERS = {NO_POLICY: "none", **{POLICIES[tax].in_tables: tax for tax in ("ftt", "srt")}}
# Further scenarios with the same tax stay in its family of colours.
_SHADES = {
    "none": [TAX_COLOURS["none"], "#7f3500"],
    "ftt": [TAX_COLOURS["ftt"], "#7ec3ee", "#11304f"],
    "srt": [TAX_COLOURS["srt"], "#E6B400", "#004d38"],
}


class Network(NamedTuple):
    """One run's banks and gross liabilities at step 100."""

    seed: int
    gross: np.ndarray
    capital: np.ndarray
    default_probability: np.ndarray
    debtrank: np.ndarray

    @property
    def net(self) -> np.ndarray:
        """The liabilities after each pair of banks has offset its debts."""
        return net_exposures(self.gross)


@dataclasses.dataclass(eq=False)
class Sample:
    """One scenario's runs. What is slow to work out from them is worked out once."""

    name: str
    settings: dict[str, Any]
    runs: pd.DataFrame
    _results: Results
    colour: str = ""

    @property
    def economy(self) -> dict[str, Any]:
        """The settings other than the policy. Whether a tax rations credit counts as one."""
        return economy_of(self.settings) | {_SWITCH: self.settings[_SWITCH]}

    @property
    def tax(self) -> tuple[str, float]:
        """Which of the paper's taxes this is, and its level. Any other policy is "other"."""
        tax = _PAPERS.get(kind_of(self.settings).removesuffix(NOT_RATIONING), "other")
        return tax, self.settings[TAX_RATES[tax]] if tax in TAX_RATES else 0.0

    @cached_property
    def measures(self) -> dict[str, Estimate]:
        """The paper's measures, each with its interval."""
        return measure(self.runs)

    @cached_property
    def ranked_debtranks(self) -> np.ndarray:
        """[run, rank] at step 100, the most important bank first."""
        debtranks = self._results.banks(self.name)["debtrank"].to_numpy()
        return -np.sort(-debtranks.reshape(-1, self.settings["n_banks"]))

    @cached_property
    def networks(self) -> list[Network]:
        """The first networks at step 100: fewer for many banks, which take far longer."""
        n_banks = self.settings["n_banks"]
        wanted = max(1, min(MAX_NETWORKS, int(MAX_NETWORKS * (20 / n_banks) ** 3)))
        banks, owed = self._results.banks(self.name), self._results.liabilities(self.name)
        seeds = banks["seed"].unique()[:wanted]
        owed = owed[owed["seed"].isin(seeds)]
        gross = np.zeros((len(seeds), n_banks, n_banks))
        gross[seeds.searchsorted(owed["seed"]), owed["borrower"], owed["lender"]] = owed["amount"]
        columns = [banks[name].to_numpy().reshape(-1, n_banks) for name in Network._fields[2:]]
        return [Network(*fields) for fields in zip(seeds.tolist(), gross, *columns, strict=False)]

    @cached_property
    def contributions(self) -> pd.DataFrame:
        """Each liability in `networks`: its size, its share of its network, and its Δ EL."""
        parts = [pd.DataFrame(columns=["seed", "amount", "share", "contribution"], dtype=float)]
        for network in self.networks:
            risk = ExposureNetwork(network.gross, network.capital, network.default_probability)
            *_, amount, contribution = risk.marginal_contributions(largest=MAX_LIABILITIES)
            share = amount / (network.gross.sum() or 1.0)
            columns = {"amount": amount, "share": share, "contribution": contribution}
            parts.append(pd.DataFrame({"seed": network.seed, **columns}))
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def topology(self) -> dict[str, np.ndarray]:
        """The measures of each of `networks`, with the network as the first axis."""
        rows = [_describe(network) for network in self.networks]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]} if rows else {}


def _describe(network: Network) -> dict[str, Any]:
    net = network.net
    risk = ExposureNetwork(net, network.capital, network.default_probability)
    contributions = risk.marginal_contributions(largest=MAX_LIABILITIES).contribution
    return {
        "median_net_contribution": np.median(contributions) if len(contributions) else 0.0,
        "degree": np.count_nonzero(net) / len(net),
        "weighted_degree": net.sum() / len(net),
        "clustering": topology.clustering(net).mean(),
        "weighted_clustering": topology.weighted_clustering(net).mean(),
        "out_strength_clustering": topology.weighted_clustering_by_out_strength(net).mean(),
        "betweenness": topology.mean_betweenness(net),
        "weighted_betweenness": topology.mean_betweenness(net, weighted=True),
        "in_degree": net.sum(axis=0),
        "out_degree": net.sum(axis=1),
        "debtrank": network.debtrank,
    }


def samples_of(results: Results) -> list[Sample]:
    """One for each scenario whose runs stop at a crisis, if it has any."""
    by_name = dict(list(results.runs.groupby("scenario", sort=False)))
    samples = [
        Sample(scenario.name, scenario.settings, by_name[scenario.name], results)
        for scenario in results._plan.scenarios
        if scenario.name in by_name and scenario.settings["resolution"] == "stop"
    ]
    give_colours(samples)
    return samples


def give_colours(samples: Sequence[Sample]) -> None:
    """Tell apart samples that are drawn together: by their tax, if there are shades enough."""
    shades = {tax: iter(colours) for tax, colours in _SHADES.items()}
    by_tax = [next(shades.get(sample.tax[0], iter([])), "") for sample in samples]
    for number, sample in enumerate(samples):
        sample.colour = by_tax[number] if all(by_tax) else to_hex(colormaps["tab10"](number % 10))
