"""A stress test in words: the answer, then the banks, the models' disagreement and the sweep."""

from collections.abc import Callable

import pandas as pd

from crisis_abm.analysis.display import money, titled
from crisis_abm.analysis.documents.parts import Document, Section, drawn
from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.stress import StressTest
from crisis_abm.files.text import counted, printable

_DONE = "debtrank|defaults|shortfall|interbank_shortfall|direct_loss|among_riskiest"
_SUFFERED = "contagion_loss|harm_suffered|times_felled|fails_in_round"
_TOP = 5  # of a ranking, the places on which models are compared


def stress_document(test: StressTest) -> Document:
    in_turn = "scenario" not in test.banks.index.names
    answer, sections = _in_turn(test) if in_turn else _in_scenarios(test)
    if isinstance(test.system, Ensemble):
        n_networks = counted(len(test.system.systems), "possible network")
        answer.insert(0, f"Figures are medians over {n_networks}, with the range of nine in ten.")
    if len(test.conventions) > 1:
        verdict, section = _disagreement(test)
        answer.append(verdict)
        sections.insert(1, section)
    if test.spectral_radius is not None:
        answer.append(_stability(test.spectral_radius))
    if test.sweep is not None:
        sentences = [
            _tipping(name, test.sweep.loc[name]) for name in test.sweep.index.unique("model")
        ]
        answer += sentences
        text = "Means over the shocks. The last row of a model is the full shock, or full recovery."
        coarse = _columns(
            test.sweep.groupby(level="model", sort=False).nth(slice(0, None, 8)),
            "defaults|contagion_loss",
        )
        sections.append(
            Section("Where the system tips", text, coarse, drawn("sweep_figure", test.sweep))
        )
    answer += [f"{TITLES[name]} was not run: {why}." for name, why in test.skipped.items()]

    conventions = {"Shock": test.shock} | {
        TITLES[name]: " ".join(f"{topic}: {text}." for topic, text in titled(said).items())
        for name, said in test.conventions.items()
    }
    return Document("Stress test", test.system, answer, sections, conventions, test.warnings, True)


def _in_turn(test: StressTest) -> tuple[list[str], list[Section]]:
    tables = {name: test.banks.loc[name] for name in test.conventions}
    answer, details = [], []
    for name, banks in tables.items():
        worst, weakest = banks["harm_done"].idxmax(), banks["harm_suffered"].idxmax()
        if banks["harm_done"].max() == 0:
            answer.append(f"{TITLES[name]}: no single failure harms another bank.")
        else:
            n_equal = int((banks["rank_done"] == 1).sum()) - 1
            equal = f", with {counted(n_equal, 'other')}," * bool(n_equal)
            answer.append(
                f"{TITLES[name]}: {printable(worst)}{equal} does most harm. "
                f"{_outcome(name, banks.loc[worst], len(banks))} {printable(weakest)} suffers most."
            )
        by_harm = _columns(banks.sort_values("rank_done", kind="stable"), _DONE)
        by_suffering = _columns(banks.sort_values("rank_suffered", kind="stable"), _SUFFERED)
        what = "its first failure in another bank's cascade"
        details += [
            Section(
                f"{TITLES[name]}: harm done",
                "What each bank's failure sets off, itself included.",
                by_harm,
            ),
            Section(
                f"{TITLES[name]}: harm suffered",
                f"Means over the other banks' failures. The round is that of {what}.",
                by_suffering,
                only_on_page=len(tables) > 1,
            ),
        ]
    panels = {TITLES[name]: banks for name, banks in tables.items()}
    done = drawn("bars", panels, "harm_done", "Harm done")
    suffered = drawn("bars", panels, "harm_suffered", "Capital lost, on average")
    harm = "Harm is the economic value in distress under a DebtRank, and otherwise the interbank debt left unpaid."
    return answer, [
        Section("Who does most harm", figure=done, caption=harm, only_on_page=True),
        Section(
            "Who suffers most",
            figure=suffered,
            caption="By contagion, when one other bank fails.",
            only_on_page=True,
        ),
        *details,
    ]


def _in_scenarios(test: StressTest) -> tuple[list[str], list[Section]]:
    scenarios = test.scenarios
    severity = scenarios["contagion_loss"] + 1e-9 * scenarios["direct_loss"]
    worst = severity.groupby(level="scenario", sort=False).mean().idxmax()
    n_scenarios = len(scenarios.index.unique("scenario"))
    answer = [f"The shock is {test.shock}."]
    if n_scenarios > 1:
        answer = [f"Of {n_scenarios:,} scenarios, {printable(worst)} causes most contagion. In it:"]
    tables = {name: test.banks.xs((name, worst)) for name in test.conventions}
    answer += [
        f"{TITLES[name]}: {_outcome(name, scenarios.loc[name, worst], len(banks))}"
        for name, banks in tables.items()
    ]
    within = f" in {printable(worst)}" * (n_scenarios > 1)
    summary = _columns(
        scenarios, "debtrank|defaults|contagion_defaults|direct_loss|contagion_loss|shortfall"
    )
    figure = drawn("loss_figure", {TITLES[name]: banks for name, banks in tables.items()})
    sections = [
        Section(
            "Outcome",
            "",
            summary if n_scenarios > 1 else summary.droplevel("scenario"),
            figure,
            f"The banks that lose most{within}. A number gives the round in which a bank fails, 0 for the shock itself.",
        )
    ]
    for name, banks in tables.items():
        ordered = banks.sort_values(["fails_in_round", "rank_suffered"], kind="stable")
        shown = (
            "direct_loss|contagion_loss|fails_in_round|chance_of_failing|rank_done|rank_suffered"
        )
        text = (
            "Harm done is what a bank's creditors lose on it, and harm suffered a share of capital."
        )
        sections.append(
            Section(f"{TITLES[name]}: the banks{within}", text, _columns(ordered, shown))
        )
    return answer, sections


def _outcome(model: str, row: pd.Series, n_banks: int) -> str:
    fail = f"{_figure(row, 'defaults', '{:,.6g}'.format)} of {n_banks:,} banks fail"
    fail = f"{fail}{'s' * (row['defaults'] == 1)}"
    if model.endswith("debtrank"):
        return f"Contagion puts {_figure(row, 'debtrank', '{:.1%}'.format)} of all value in distress, and {fail}."
    unpaid = f"{fail}, and debts of {_figure(row, 'shortfall', money)} go unpaid"
    to_banks = f", {money(row['interbank_shortfall'])} of them to banks"
    return f"{unpaid}{to_banks * bool(pd.notna(row.get('external_shortfall')))}."


def _figure(row: pd.Series, measure: str, show: Callable[[float], str]) -> str:
    if f"{measure}_low" not in row:
        return show(row[measure])
    low, high = (
        round(row[f"{measure}_{end}"]) if measure == "defaults" else row[f"{measure}_{end}"]
        for end in ("low", "high")
    )
    return f"{show(row[measure])} ({show(low)} to {show(high)})"


def _disagreement(test: StressTest) -> tuple[str, Section]:
    ranks, pairs = test.rankings(), test.agreement().dropna()
    leading = ranks[ranks.min(axis=1) <= _TOP]
    gaps = leading.max(axis=1) - leading.min(axis=1)
    if not gaps.any():
        verdict = "The models agree on the order of the most harmful banks."
    else:
        bank = leading.loc[gaps.idxmax()]
        verdict = (
            f"Among the most harmful banks, the models disagree most on {printable(gaps.idxmax())}: "
            f"rank {bank.min()} under {TITLES[bank.idxmin()]}, but {bank.max()} under {TITLES[bank.idxmax()]}."
        )
    text = "Each bank's rank by the harm that it does; equal banks share one."
    if len(pairs):
        least = pairs.loc[pairs["rank_correlation"].idxmin()]
        text += (
            f" {TITLES[least['model']]} and {TITLES[least['other_model']]} agree least, with a rank "
            f"correlation of {least['rank_correlation']:.2f}."
        )
    return verdict, Section(
        "The models side by side", text, ranks.rename(columns={"debtrank": "debtrank_rank"})
    )


def _stability(radius: float) -> str:
    said = f"The spectral radius of exposures over capital is {radius:.4f}"
    if radius < 1:
        return f"{said}. Below 1, small shocks die out under linear DebtRank."
    return f"{said}. From 1 on, linear DebtRank amplifies any shock, so its ranking says little."


def _tipping(model: str, sweep: pd.DataFrame) -> str:
    """Where the losses by contagion jump, or else where contagion first fells a bank."""
    is_recovery = sweep.index.name == "recovery"
    sweep = sweep[::-1] if is_recovery else sweep  # from mild to severe
    losses, unit = sweep["contagion_loss"], "recovery" if is_recovery else "of the shock"
    if not losses.any():
        return f"{TITLES[model]}: there is no contagion anywhere in the sweep."
    felling = sweep.index[sweep["contagion_defaults"] > 0]
    first = f"first fells a bank at {felling[0]:.1%} {unit}" if len(felling) else "fells no bank"
    rises = losses.diff().to_numpy()[1:]
    at = int(rises.argmax())
    if rises[at] < 0.1 * losses.max():
        return f"{TITLES[model]}: contagion {first}, and its losses grow without a jump."
    return (
        f"{TITLES[model]}: contagion {first}. Its losses jump most between {losses.index[at]:.1%} "
        f"and {losses.index[at + 1]:.1%}, from {money(losses.iloc[at])} to {money(losses.iloc[at + 1])}."
    )


def _columns(table: pd.DataFrame, names: str) -> pd.DataFrame:
    """These columns with their ranges, but for those that say nothing here."""
    table = table.filter(regex=f"^({names})(_low|_high)?$")
    if "interbank_shortfall" in table and table["interbank_shortfall"].equals(table["shortfall"]):
        table = table.drop(columns="interbank_shortfall")
    is_idle = table.isna().all() & table.columns.str.contains("debtrank|shortfall")
    return table.loc[:, ~is_idle]
