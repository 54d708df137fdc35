"""The claims of the paper's Results section and appendix, each as a number and a rule.

The paper's claims are in words, so the same words always get the same rule. A measure is a
function of one or more modes' evidence; `scorecard.py` resamples that for its uncertainty.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

Evidence = dict[str, np.ndarray]  # see scorecard.evidence_of


class Rule(NamedTuple):
    """The range in which our measure must lie to agree with the paper."""

    low: float = -math.inf
    high: float = math.inf

    def __str__(self) -> str:
        if self.low == self.high:
            return f"exactly {self.low:g}"
        if self.high == math.inf:
            return f"at least {self.low:g}"
        return (
            f"at most {self.high:g}"
            if self.low == -math.inf
            else f"{self.low:.3g} to {self.high:.3g}"
        )


def roughly(value: float, factor: float = 1.25) -> Rule:
    """Return the rule that allows `value` times or divided by `factor`."""
    return Rule(value / factor, value * factor)


UNCHANGED = Rule(0.9, 1.1)
LOWER, HIGHER = Rule(high=0.99), Rule(low=1.01)
SLIGHTLY_LOWER = Rule(0.75, 1)
MUCH_LOWER, MUCH_HIGHER = Rule(high=0.5), Rule(low=2)


class Claim(NamedTuple):
    """A sentence of the paper, how we measure it on which modes, and the rule for agreeing."""

    text: str
    measured: str
    modes: tuple[str, ...]
    measure: Callable[..., float]
    rule: Rule
    is_extreme: bool = False  # a largest value, for which resampling gives no interval


def _ratio(key: str, summary: Callable = np.mean) -> Callable[[Evidence, Evidence], float]:
    return lambda top, bottom: summary(top[key]) / summary(bottom[key])


def _red_links(mode: Evidence) -> float:
    return mode["out_degree"][mode["debtrank"] > 0.5].sum() / mode["out_degree"].sum()


def _big_losses(mode: Evidence, untaxed: Evidence) -> float:
    return np.mean(mode["losses"] > np.quantile(untaxed["losses"], 0.99) / 2)


def _distance(first: np.ndarray, second: np.ndarray) -> float:
    return stats.ks_2samp(first.ravel(), second.ravel(), method="asymp").statistic


def _loss_shape_distance(first: Evidence, second: Evidence) -> float:
    return _distance(*(mode["losses"] / mode["losses"].mean() for mode in (first, second)))


def _variation(values: np.ndarray) -> float:
    return values.std() / values.mean()


def _low_in_degrees(mode: Evidence, untaxed: Evidence) -> float:
    return np.mean(mode["in_degree"] < np.quantile(untaxed["in_degree"], 0.1)) / 0.1


def _extreme_ratio(key: str, extreme: Callable) -> Callable[..., float]:
    return lambda untaxed, *taxed: extreme(m[key].mean() for m in taxed) / untaxed[key].mean()


SRT, FTT, FULL = ("srt", "none"), ("ftt", "none"), ("full_srt", "srt")
FTT_RATES, BOTH_SRTS = ("high_ftt", "low_ftt"), ("none", "srt", "full_srt")
ALL_FOUR = ("none", "ftt", "srt", "full_srt")

OTHER_READINGS = "Other readings, not counted"

# fmt: off
CLAIMS = {
    "Results": [
        Claim("Without a tax, many links are red",
              "Share of net debt owed by banks with DebtRank above 0.5",
              ("none",), _red_links, Rule(low=0.25)),
        Claim("Under the SRT, links are green",
              "Share of net debt owed by banks with DebtRank above 0.5",
              ("srt",), _red_links, Rule(high=0.05)),
        Claim("The SRT drastically reduces DebtRanks", "Mean DebtRank, SRT ÷ no tax",
              SRT, _ratio("debtrank"), MUCH_LOWER),
        Claim("The SRT cuts marginal contributions by about an order of magnitude",
              "Median contribution, no tax ÷ SRT",
              ("none", "srt"), _ratio("median_contribution"), roughly(10, 1.5)),
        Claim("The SRT leaves contract sizes unchanged", "Mean liability, SRT ÷ no tax",
              SRT, _ratio("mean_liability"), UNCHANGED),
        Claim("Untaxed losses have a fat tail", "99th percentile ÷ median (6.6 if exponential)",
              ("none",), lambda m: np.quantile(m["losses"], 0.99) / np.median(m["losses"]),
              Rule(low=6.6)),
        Claim("The Tobin tax slightly reduces losses", "Mean losses, FTT ÷ no tax",
              FTT, _ratio("losses"), SLIGHTLY_LOWER),
        Claim("The SRT removes big losses completely",
              "Share of crises above half the untaxed 99th percentile",
              SRT, _big_losses, Rule(0, 0)),
        Claim("The remaining losses reflect firm defaults",
              "Share of SRT crises in which only one bank falls",
              ("srt",), lambda m: np.mean(m["cascade_size"] == 1), Rule(low=0.5)),
        Claim("Untaxed cascades reach 20 banks", "Largest cascade",
              ("none",), lambda m: m["cascade_size"].max(), Rule(20, 20), is_extreme=True),
        Claim("SRT cascades stay below half of that", "Largest cascade",
              ("srt",), lambda m: m["cascade_size"].max(), Rule(high=9), is_extreme=True),
        Claim("Tobin-tax cascades more or less follow the untaxed ones",
              "Mean cascade, FTT ÷ no tax", FTT, _ratio("cascade_size"), roughly(1)),
        Claim("The SRT leaves the volume unchanged", "Volume, SRT ÷ no tax",
              SRT, _ratio("volume"), UNCHANGED),
        Claim("The Tobin tax drastically reduces the volume", "Volume, FTT ÷ no tax",
              FTT, _ratio("volume"), MUCH_LOWER),
    ],
    "Appendix": [
        Claim("Losses have a similar shape at all FTT rates",
              "Kolmogorov–Smirnov distance, 0.5% to 0.1%, each scaled to mean 1",
              FTT_RATES, _loss_shape_distance, Rule(high=0.2)),
        Claim("Cascades have a similar shape at all FTT rates",
              "Kolmogorov–Smirnov distance, 0.5% to 0.1%",
              FTT_RATES, lambda a, b: _distance(a["cascade_size"], b["cascade_size"]),
              Rule(high=0.2)),
        Claim("A higher FTT cuts losses and volume by roughly the same factor",
              "Loss ratio ÷ volume ratio, 0.5% against 0.1%",
              FTT_RATES, lambda a, b: _ratio("losses")(a, b) / _ratio("volume")(a, b), roughly(1)),
        Claim("ζ = 1 also removes big losses completely",
              "Share of crises above half the untaxed 99th percentile",
              ("full_srt", "none"), _big_losses, Rule(0, 0)),
        Claim("ζ = 1 halves the losses", "Mean losses, ζ = 1 ÷ ζ = 0.02",
              FULL, _ratio("losses"), roughly(0.5)),
        Claim("ζ = 1 roughly halves the volume", "Volume, ζ = 1 ÷ ζ = 0.02",
              FULL, _ratio("volume"), roughly(0.5)),
        Claim("ζ = 1 spreads risk evenly", "Range of DebtRanks in a network, ζ = 1 ÷ ζ = 0.02",
              FULL, _ratio("debtrank", lambda ranks: np.ptp(ranks, axis=1).mean()), MUCH_LOWER),
        Claim("Untaxed in-degrees are Poisson distributed", "Variance ÷ mean of weighted in-degree",
              ("none",), lambda m: m["in_degree"].var() / m["in_degree"].mean(), roughly(1)),
        Claim("Under the SRT many banks have a low in-degree",
              "Banks below the untaxed 10th percentile, SRT ÷ no tax",
              SRT, _low_in_degrees, MUCH_HIGHER),
        Claim("The SRT broadens the in-degrees", "Coefficient of variation, SRT ÷ no tax",
              SRT, _ratio("in_degree", _variation), HIGHER),
        Claim("The SRT gives the in-degrees a fat tail", "99th percentile, SRT ÷ no tax",
              SRT, _ratio("in_degree", lambda degrees: np.quantile(degrees, 0.99)), HIGHER),
        Claim("Out-degrees are less affected than in-degrees",
              "Kolmogorov–Smirnov distance from no tax, out ÷ in",
              SRT, lambda a, b: (_distance(a["out_degree"], b["out_degree"])
                                 / _distance(a["in_degree"], b["in_degree"])), LOWER),
        Claim("The Tobin tax leaves clustering unchanged", "⟨C_w⟩, FTT ÷ no tax",
              FTT, _ratio("weighted_clustering"), UNCHANGED),
        Claim("The SRT reduces clustering", "⟨C_w⟩, higher of the two SRTs ÷ no tax",
              BOTH_SRTS, _extreme_ratio("weighted_clustering", max), LOWER),
        Claim("⟨k⟩ is about the same in all modes", "Lowest taxed ⟨k⟩ ÷ no tax",
              ALL_FOUR, _extreme_ratio("degree", min), UNCHANGED),
        Claim("⟨k_w⟩ is largest without a tax", "Highest taxed ⟨k_w⟩ ÷ no tax",
              ALL_FOUR, _extreme_ratio("weighted_degree", max), LOWER),
        Claim("ζ = 1 reduces ⟨k_w⟩ substantially", "⟨k_w⟩, ζ = 1 ÷ no tax",
              ("full_srt", "none"), _ratio("weighted_degree"), MUCH_LOWER),
        Claim("The SRT increases ⟨g⟩", "Lower of the two SRTs ÷ no tax",
              BOTH_SRTS, _extreme_ratio("betweenness", min), HIGHER),
        Claim("The SRT increases ⟨g_w⟩", "Lower of the two SRTs ÷ no tax",
              BOTH_SRTS, _extreme_ratio("weighted_betweenness", min), HIGHER),
    ],
    OTHER_READINGS: [
        Claim("The SRT cuts marginal contributions by about an order of magnitude",
              "Median contribution of net liabilities, no tax ÷ SRT",
              ("none", "srt"), _ratio("median_net_contribution"), roughly(10, 1.5)),
    ],
}
# fmt: on

# These rest on the Austrian central bank's data, which is confidential.
UNTESTABLE = (
    "The 20 largest Austrian banks contribute most of the risk",
    "Untaxed DebtRanks resemble those of Austrian banks",
    "Austrian interbank loans are power-law distributed",
)
