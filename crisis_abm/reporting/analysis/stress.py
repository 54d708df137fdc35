"""A stress test in words: the answer, the figures, and then each model's table of banks."""

from collections.abc import Callable

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.stress import StressTest
from crisis_abm.files.text import counted, printable, quoted
from crisis_abm.reporting.analysis import verdicts
from crisis_abm.reporting.analysis.display import money
from crisis_abm.reporting.analysis.verdicts import called
from crisis_abm.reporting.document import Document, Section, drawn

_DONE = "debtrank|defaults|shortfall|interbank_shortfall|direct_loss|among_riskiest"
_SUFFERED = "contagion_loss|harm_suffered|times_felled|fails_in_round"
_OUTCOME = "debtrank|defaults|contagion_defaults|direct_loss|contagion_loss|shortfall"
_LOSSES = "direct_loss|contagion_loss|fails_in_round|chance_of_failing|rank_done|rank_suffered"

Parts = tuple[list[str], list[Section], list[Section]]  # the answer, figures, and tables of banks


def stress_document(test: StressTest) -> Document:
    in_turn = "scenario" not in test.banks.index.names
    answer, sections, details = _in_turn(test) if in_turn else _in_scenarios(test)
    if len(test.conventions) > 1:
        verdict, section = verdicts.disagreement(test)
        answer.append(verdict)
        sections.append(section)
        details = [section._replace(is_folded=True) for section in details]
    if test.spectral_radius is not None:
        answer.append(verdicts.stability(test.spectral_radius))
    if test.sweep is not None:
        verdict, section = verdicts.tipping(test.sweep)
        answer.append(verdict)
        sections.append(section)
    if isinstance(test.system, Ensemble):
        n_networks = counted(len(test.system.systems), "possible network")
        answer.append(f"Figures are medians over {n_networks}, with the range of nine in ten.")
    answer += [f"{TITLES[name]} was not run: {why}." for name, why in test.skipped.items()]

    conventions = {"Shock": test.shock}
    conventions |= {
        TITLES[name]: "; ".join(said.values()) for name, said in test.conventions.items()
    }
    sections += details
    return Document("Stress test", test.system, answer, sections, conventions, test.warnings, True)


def _in_turn(test: StressTest) -> Parts:
    tables = {name: test.banks.loc[name] for name in test.conventions}
    worst = {
        name: banks["harm_done"].idxmax()
        for name, banks in tables.items()
        if banks["harm_done"].any()
    }
    culprits = list(dict.fromkeys(map(called, worst.values())))
    answer = ["No bank's failure alone harms another."]
    if culprits:
        depending = ", depending on the model" if len(culprits) > 1 else ""
        answer = [f"The failure of {' or '.join(culprits)} would do most harm{depending}."]
    for name, bank in worst.items():
        banks = tables[name]
        n_equal = int((banks["rank_done"] == 1).sum()) - 1
        equal = f" (level with {counted(n_equal, 'other')})" * bool(n_equal)
        answer.append(
            f"{TITLES[name]}: if {called(bank)}{equal} is hit, "
            f"{_outcome(name, banks.loc[bank], len(banks))}. Over all failures, "
            f"{called(banks['harm_suffered'].idxmax())} suffers most."
        )

    if worst:
        to_clear = ", or under clearing all its external assets" * ("clearing" in tables)
        what = (
            "all its external assets" if list(tables) == ["clearing"] else f"its capital{to_clear}"
        )
        answer.append(f"A bank that is hit loses {what}.")

    details = []
    done = "What each bank's failure sets off, itself included."
    suffered = "Means over the other banks' failures, and the earliest round in which it falls."
    for name, banks in tables.items():
        by_harm = _columns(banks.sort_values("rank_done", kind="stable"), _DONE)
        by_suffering = _columns(banks.sort_values("rank_suffered", kind="stable"), _SUFFERED)
        details.append(Section(f"{TITLES[name]}: harm done", done, by_harm))
        details.append(
            Section(
                f"{TITLES[name]}: harm suffered",
                suffered,
                by_suffering,
                only_on_page=len(tables) > 1,
            )
        )
    panels = {TITLES[name]: banks for name, banks in tables.items()}
    figures = [
        Section(
            "Who does most harm",
            figure=drawn("bars", panels, "harm_done", "Harm done"),
            caption="Harm is economic value in distress under a DebtRank, and otherwise interbank "
            "debt left unpaid.",
            only_on_page=True,
        ),
        Section(
            "Who suffers most",
            figure=drawn("bars", panels, "harm_suffered", "Capital lost"),
            caption="By contagion, on average, when one other bank fails.",
            only_on_page=True,
        ),
    ]
    return answer, figures, details


def _in_scenarios(test: StressTest) -> Parts:
    scenarios = test.scenarios
    severity = scenarios[["defaults"]].assign(
        loss=scenarios["direct_loss"] + scenarios["contagion_loss"]
    )
    worst = _worst(severity.groupby(level="scenario", sort=False).mean())
    n_scenarios = len(scenarios.index.unique("scenario"))
    tables = {name: test.banks.loc[name].loc[worst] for name in test.conventions}
    outcomes = {name: scenarios.loc[name].loc[worst] for name in tables}
    fewest, most = (extreme(row["defaults"] for row in outcomes.values()) for extreme in (min, max))
    n_banks, are_several = len(test.system.names), n_scenarios > 1
    shock = f"After {test.shock}" if worst == "shock" else f"In {quoted(worst)}"
    shock += f", which of {n_scenarios:,} scenarios fells most banks on average" * are_several
    failing = f"{most:,.0f}" if fewest == most else f"{fewest:,.0f} to {most:,.0f}"
    depending = ", depending on the model" if fewest != most else ""
    answer = [f"{shock}, {failing} of {n_banks:,} banks would fail{depending}."]
    answer += [f"{TITLES[name]}: {_outcome(name, row, n_banks)}." for name, row in outcomes.items()]

    for name in tables:
        if (own := _worst(severity.loc[name])) != worst:
            outcome_there = _outcome(name, scenarios.loc[name].loc[own], n_banks)
            answer.append(f"Under {TITLES[name]}, {quoted(own)} is worse: {outcome_there}.")

    within = f" in {printable(worst)}" * are_several
    summary = _columns(scenarios, _OUTCOME)
    outcome = Section(
        "Outcome",
        "Defaults include those by contagion.",
        summary if are_several else summary.droplevel("scenario"),
        drawn("loss_figure", {TITLES[name]: banks for name, banks in tables.items()}),
        f"The banks that lose most{within}. A number gives the round in which a bank fails, 0 for "
        "the shock itself.",
    )
    text = "Harm done is what a bank's creditors lose on it, and harm suffered a share of capital."
    details = [
        Section(
            f"{TITLES[name]}: the banks{within}",
            text,
            _columns(
                banks.sort_values(["fails_in_round", "rank_suffered"], kind="stable"), _LOSSES
            ),
        )
        for name, banks in tables.items()
    ]
    return answer, [outcome], details


def _worst(severity: pd.DataFrame) -> str:
    """The scenario with the most defaults, and among those the largest loss."""
    return severity.sort_values(["defaults", "loss"], ascending=False, kind="stable").index[0]


def _outcome(model: str, row: pd.Series, n_banks: int) -> str:
    verb = "fails" if row["defaults"] == 1 else "fail"
    fail = f"{_figure(row, 'defaults', '{:,.0f}'.format)} of {n_banks:,} banks {verb}"
    if model.endswith("debtrank"):
        share = _figure(row, "debtrank", "{:.1%}".format)
        return f"{fail}, and contagion adds distress to {share} of all value"
    unpaid = f"{fail}, and debts of {_figure(row, 'shortfall', money)} go unpaid"
    to_banks = f", {money(row['interbank_shortfall'])} of them to banks"
    return unpaid + (to_banks if pd.notna(row.get("external_shortfall")) else "")


def _figure(row: pd.Series, measure: str, show: Callable[[float], str]) -> str:
    if f"{measure}_low" not in row:
        return show(row[measure])
    low, high = show(row[f"{measure}_low"]), show(row[f"{measure}_high"])
    return f"{show(row[measure])} ({low} to {high})"


def _columns(table: pd.DataFrame, names: str) -> pd.DataFrame:
    """These columns with their ranges, but for those that say nothing here."""
    table = table.filter(regex=f"^({names})(_low|_high)?$")
    if "interbank_shortfall" in table and table["interbank_shortfall"].equals(table["shortfall"]):
        table = table.drop(columns="interbank_shortfall")
    is_idle = table.isna().all() & table.columns.str.contains("debtrank|shortfall")
    return table.loc[:, ~is_idle]
