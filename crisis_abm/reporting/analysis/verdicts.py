"""Where the models disagree, whether the system is stable, and where it tips."""

import pandas as pd

from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.stress import SWEEP_POINTS, StressTest
from crisis_abm.files.options import MODELS
from crisis_abm.reporting.analysis.display import called, drawn_later, money, side_by_side, table_of
from crisis_abm.reporting.document import Figure, Section

_TOP = 5  # of a ranking, the places on which models are compared
_JUMP = 0.1  # the share of the largest losses that one step of a sweep must add, to be a jump


def disagreement(test: StressTest, top: int | None) -> tuple[str, Section]:
    """Say on which bank the models differ most, and set their rankings side by side."""
    best = test.rankings()
    worst = best.rank(method="max").astype(int)  # a bank in a tie could have any of its places
    gaps = (best.max(axis=1) - worst.min(axis=1))[worst.min(axis=1) <= _TOP]
    verdict = "The models agree on the order of the most harmful banks."
    if (gaps > 0).any():
        bank = gaps.idxmax()
        high, low = worst.loc[bank].idxmin(), best.loc[bank].idxmax()
        verdict = (
            f"Among the most harmful banks, the models disagree most on {called(bank)}: rank "
            f"{best.loc[bank, high]} under {TITLES[high]}, but {best.loc[bank, low]} under "
            f"{TITLES[low]}."
        )
    text = "Each bank's rank by the harm that it does; equal banks share one."
    pairs = test.agreement()
    for first, second, correlation in (
        pairs[pairs["rank_correlation"] < 0.995].nsmallest(1, "rank_correlation").to_numpy()
    ):
        text += (
            f" {TITLES[first]} and {TITLES[second]} agree least, with a rank correlation of "
            f"{correlation:.2f}."
        )
    table = table_of(side_by_side(best, "rank_done", map(TITLES.get, best)), top)
    return verdict, Section("The models side by side", text, [table])


def stability(radius: float) -> str:
    """Say what this spectral radius means for small shocks."""
    said = f"The spectral radius of exposures over capital is {radius:.4f}"
    if radius < 1:
        return f"{said}. Below 1, small shocks die out under linear DebtRank."
    return (
        f"{said}. From 1 on, linear DebtRank amplifies shocks that reach a cycle, and its ranking "
        "may say little."
    )


def tipping(sweep: pd.DataFrame, top: int | None) -> tuple[str, Section]:
    """Say where in a sweep contagion first fells a bank, and show the losses along it."""
    is_recovery = "recovery" in sweep.index.names
    mild_first = {
        name: sweep.loc[name][:: -1 if is_recovery else 1] for name in sweep.index.unique("model")
    }
    felling = {
        name: curve.index[curve["contagion_defaults"] > 0] for name, curve in mild_first.items()
    }
    firsts = [
        f"at {_point(mild_first[name], at[0])} under {TITLES[name]}"
        for name, at in felling.items()
        if len(at)
    ]
    never = " or ".join(TITLES[name] for name, at in felling.items() if not len(at))
    change = "As recovery falls from 100%" if is_recovery else "As the shock grows to its full size"
    if "impact" in sweep.index.names:
        change = f"As the impact grows from 0 to {sweep.index.get_level_values('impact').max():g}"
    verdict = f"{change}, contagion fells no bank at any of the {len(SWEEP_POINTS)} points."
    if firsts:
        verdict = f"{change}, contagion first fells a bank {', '.join(firsts)}."
        verdict += f" Under {never}, it fells none at the points tried." * bool(never)

    verdict += "".join(_of_sales(name, curve) for name, curve in mild_first.items())

    jumps = [_jump(name, curve["contagion_loss"]) for name, curve in mild_first.items()]
    text = " ".join([*jumps, "The table has the loss by contagion, as a mean over the shocks."])
    losses = sweep["contagion_loss"].unstack("model")[list(mild_first)].iloc[::5]
    shown = side_by_side(losses, "contagion_loss", map(TITLES.get, losses))
    if "greatest_loss" in sweep:
        shown["greatest_loss"] = sweep["greatest_loss"].groupby(level=1).max()
    table = table_of(shown, top)
    title = "Where the system tips"
    figure = Figure(drawn_later("stress_figures.sweep_figure", sweep), title)
    return verdict, Section(title, text, [figure, table])


def _of_sales(model: str, curve: pd.DataFrame) -> str:
    """How much rests on the impact, and whether a panic could do worse."""
    losses, said = curve["contagion_loss"], ""
    if curve.index.name == "impact" and losses.any():
        said = (
            f" The loss by contagion goes from {money(losses.iloc[0])} to {money(losses.iloc[-1])}."
        )
    if "equilibria_differ" in curve and (count := int(curve["equilibria_differ"].eq(True).sum())):
        said += f" Under {TITLES[model]}, the two equilibria differ at {count} of the points."
    return said


def _point(curve: pd.DataFrame, at: float) -> str:
    if "asset_shock" in curve:
        return f"a loss of {100 * curve.loc[at, 'asset_shock']:.3g}% of external assets"
    return _step(curve.index, at)


def _step(points: pd.Index, at: float) -> str:
    return f"{at:g}" if points.name == "impact" else f"{at:.1%}"


def _jump(model: str, losses: pd.Series) -> str:
    rises = losses.diff().to_numpy()[1:]
    at = int(rises.argmax())
    subject = "The loss under " * MODELS[model].on_holdings + TITLES[model]
    if rises[at] <= _JUMP * losses.max():
        return f"{subject} has no jump."
    (before, low), (after, high) = losses.iloc[at : at + 2].items()
    return (
        f"{subject} jumps most between {_step(losses.index, before)} and "
        f"{_step(losses.index, after)}, from {money(low)} to {money(high)}."
    )
