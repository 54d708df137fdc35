"""What Poledna and Thurner (2016) ran, and the table that they published."""

from crisis_abm.experiments.plan import DEFAULT_SETTINGS, describe_changes
from crisis_abm.experiments.policies import POLICY_SETTINGS
from crisis_abm.parameters import PARAMETERS
from crisis_abm.reporting.experiments.samples import Sample

EXPERIMENT = {
    "title": "Poledna and Thurner (2016), reproduced",
    "runs": 1_000,
    "scenario": [
        {"name": "No tax", "tax": "none", "runs": 10_000},
        {"name": "FTT 0.2%", "tax": "ftt", "ftt_rate": 0.002, "runs": 10_000},
        {"name": "SRT ζ = 0.02", "tax": "srt", "zeta": 0.02, "runs": 10_000},
        {"name": "FTT 0.1%", "tax": "ftt", "ftt_rate": 0.001},
        {"name": "FTT 0.5%", "tax": "ftt", "ftt_rate": 0.005},
        {"name": "SRT ζ = 1", "tax": "srt", "zeta": 1},
    ],
}

MODES = {
    "none": ("none", 0.0),
    "ftt": ("ftt", 0.002),
    "srt": ("srt", 0.02),
    "low_ftt": ("ftt", 0.001),
    "high_ftt": ("ftt", 0.005),
    "full_srt": ("srt", 1.0),
}

TABLE_COLUMNS = {
    "degree": "⟨k⟩",
    "weighted_degree": "⟨k_w⟩",
    "clustering": "⟨C⟩",
    "weighted_clustering": "⟨C_w⟩",
    "betweenness": "⟨g⟩",
    "weighted_betweenness": "⟨g_w⟩",
}
# As printed: the bracket is in units of the last digit, so 38.4(35) is 38.4 and 3.5.
TABLE = {
    "none": ("9.43(5)", "38.4(35)", "0.136(5)", "0.119(3)", "10.3(7)", "40.2(53)"),
    "ftt": ("9.39(9)", "32.4(32)", "0.135(5)", "0.117(3)", "10.4(7)", "40.0(55)"),
    "srt": ("9.15(13)", "25.4(35)", "0.138(6)", "0.112(5)", "11.9(20)", "44.1(76)"),
    "full_srt": ("8.73(20)", "7.4(14)", "0.122(6)", "0.100(4)", "11.3(12)", "45.9(68)"),
}


def read_entry(printed: str) -> tuple[float, float, int]:
    """The value, the bracketed unit and the number of decimals of an entry in the table."""
    value, bracket = printed.rstrip(")").split("(")
    decimals = len(value.partition(".")[2])
    return float(value), int(bracket) / 10**decimals, decimals


def find_modes(samples: list[Sample]) -> dict[str, Sample]:
    """The samples that are one of the paper's modes, all in the same economy.

    That economy has the paper's parameters, but may take any of the choices that it leaves open.
    If several do, the default one goes first, and then the one that has the most modes.
    """
    from_paper = [
        name for name, p in PARAMETERS.items() if p.from_paper and name not in POLICY_SETTINGS
    ]
    economies: dict[str, dict[str, Sample]] = {}
    for sample in samples:
        # On gross exposures, the measures of risk are not the paper's.
        if all(
            sample.settings[name] == DEFAULT_SETTINGS[name] for name in [*from_paper, "net_risk"]
        ):
            for mode in (mode for mode, tax in MODES.items() if tax == sample.tax):
                economies.setdefault(describe_changes(sample.economy), {}).setdefault(mode, sample)
    return economies.get("") or max(economies.values(), key=len, default={})
