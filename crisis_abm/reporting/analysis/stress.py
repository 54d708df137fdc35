"""The document of a stress test: the answer, the figures, and then each model's table of banks."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from crisis_abm.analysis.draws import Ensemble
from crisis_abm.analysis.models import TITLES
from crisis_abm.analysis.stress import StressTest
from crisis_abm.files import frames
from crisis_abm.files.text import counted, printable, quoted
from crisis_abm.reporting.analysis import fire_sales, provenance, verdicts
from crisis_abm.reporting.analysis.display import called, drawn_later, money, table_of
from crisis_abm.reporting.document import (
    Answer,
    Block,
    Document,
    Facts,
    Figure,
    Notice,
    Only,
    Section,
    Sheet,
)

_DONE = "debtrank|defaults|shortfall|interbank_shortfall|direct_loss|among_riskiest"
_DONE += "|sellers|sold|fire_sale_loss|interbank_loss"
_SUFFERED = "contagion_loss|harm_suffered|times_felled|fails_in_round"
_OUTCOME = "debtrank|defaults|contagion_defaults|direct_loss|contagion_loss|shortfall"
_LOSSES = "direct_loss|contagion_loss|fails_in_round|chance_of_failing|rank_done|rank_suffered"
_SALES = (
    "direct_loss|fire_sale_loss|interbank_loss|fails_in_round|chance_of_failing|sold|share_sold"
)
_SALES += "|harm_of_sales"

_Parts = tuple[list[str], list[Block], list[Block]]  # the answer, figures, and tables of banks


def stress_document(test: StressTest, top: int | None = None, table: str | None = None) -> Document:
    """Describe a stress test, with `top` rows of each table in the terminal.

    CSV holds the `table` of this name: by default the sweep if there is one, or else the banks.
    """
    conventions = provenance.titled(test.read) | {"Shock": test.shock}
    conventions |= {
        TITLES[name]: "; ".join(said.values()) for name, said in test.conventions.items()
    }

    def sheet() -> Sheet:
        frame = getattr(test, table or ("banks" if test.sweep is None else "sweep"))
        skipped = [Notice(f"{name} was not run: {why}") for name, why in test.skipped.items()]
        return Sheet(frame, test.system, [provenance.facts(test.system, conventions), *skipped])

    return Document(
        "Stress test",
        lambda: _body(test, provenance.facts(test.system, conventions), top),
        lambda: provenance.records(test.system, _records(test), test.warnings),
        sheet,
    )


def _records(test: StressTest) -> dict[str, Any]:
    results = {
        "shock": test.shock,
        "conventions": test.conventions,
        "skipped": test.skipped,
        "spectral_radius": test.spectral_radius,
        "banks": _by_model(test.banks),
        "scenarios": _by_model(test.scenarios),
        "agreement": frames.records(test.agreement()),
    }
    further = {name: getattr(test, name) for name in ("sweep", "assets", "channels")}
    results |= {name: _by_model(table) for name, table in further.items() if table is not None}
    return results | {"read": test.system.what_was_read() | test.read}


def _by_model(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each model's rows, without the measures that only other models have."""
    rows = []
    for _, part in table.groupby(level="model", sort=False):
        is_foreign = part.isna().all() & ~part.columns.str.startswith("fails_in_round")
        rows += frames.records(part.loc[:, ~is_foreign])
    return rows


def _body(test: StressTest, facts: Facts, top: int | None) -> list[Block]:
    in_turn = "scenario" not in test.banks.index.names
    answer, sections, details = (_in_turn if in_turn else _in_scenarios)(test, top)
    if len(test.conventions) > 1:
        verdict, section = verdicts.disagreement(test, top)
        answer.append(verdict)
        sections.append(section)
        details = [Section("Each model, bank by bank", blocks=details, in_terminal="")]
    if test.spectral_radius is not None:
        answer.append(verdicts.stability(test.spectral_radius))
    if test.sweep is not None:
        verdict, section = verdicts.tipping(test.sweep, top)
        answer.append(verdict)
        sections.append(section)
    if isinstance(test.system, Ensemble):
        n_networks = counted(len(test.system.systems), "possible network")
        answer.append(f"Figures are medians over {n_networks}, with the range of nine in ten.")
    answer += [f"{TITLES[name]} was not run: {why}." for name, why in test.skipped.items()]

    # A page starts with the answer. In a terminal, the start is the first to scroll away.
    about = Section("What was read and assumed", blocks=[facts, *provenance.notices(test.system)])
    notices = [Notice(warning, "Warning:") for warning in test.warnings]
    if test.system.warnings or test.system.estimated:
        cause = "The data has warnings" if test.system.warnings else "The network is an estimate"
        notices.append(Notice(f'{cause}: see "{about.title}", at the end.'))
    start: list[Block] = [Only("terminal", [facts]), Answer(answer), Only("page", notices)]
    return [*start, *sections, *details, Only("page", [about])]


def _in_turn(test: StressTest, top: int | None) -> _Parts:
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
            f"{_outcome(banks.loc[bank], len(banks))}. Over all failures, "
            f"{called(banks['harm_suffered'].idxmax())} suffers most."
        )

    sales: list[Block] = []
    for name in _selling(test):
        sentences, blocks = fire_sales.findings(test, name, tables[name]["harm_done"].idxmax(), top)
        answer, sales = answer + sentences, sales + blocks
    if worst:
        to_clear = ", or under clearing all its external assets" * ("clearing" in tables)
        what = (
            "all its external assets" if list(tables) == ["clearing"] else f"its capital{to_clear}"
        )
        answer.append(f"A bank that is hit loses {what}.")

    details: list[Block] = []
    are_several = len(tables) > 1
    done = "What each bank's failure sets off, itself included."
    suffered = "Means over the other banks' failures, and the earliest round in which it falls."
    for name, banks in tables.items():
        by_harm = _columns(banks.sort_values("rank_done", kind="stable"), _DONE)
        by_suffering = _columns(banks.sort_values("rank_suffered", kind="stable"), _SUFFERED)
        harm_done, harm_suffered = (
            Section(f"{TITLES[name]}: {title}", text, [table_of(frame, top)], is_folded=are_several)
            for title, text, frame in [
                ("harm done", done, by_harm),
                ("harm suffered", suffered, by_suffering),
            ]
        )
        details += [harm_done, Only("page", [harm_suffered]) if are_several else harm_suffered]

    def bars(title: str, measure: str, label: str, caption: str) -> Section:
        panels = {TITLES[name]: banks for name, banks in tables.items()}
        drawing = drawn_later("stress_figures.bars", panels, measure, label)
        return Section(title, blocks=[Figure(drawing, title, caption)])

    harm = (
        "Harm is economic value in distress under a DebtRank, and otherwise interbank debt left "
        "unpaid."
    )
    if sales:
        harm = harm * are_several + (
            " Under fire sales, harm is the other banks' loss on "
            "their holdings, plus any interbank debt left unpaid."
        )
    loss = "By contagion, on average, when one other bank fails."
    figures = [
        bars("Who does most harm", "harm_done", "Harm done", harm.strip()),
        bars("Who suffers most", "harm_suffered", "Capital lost", loss),
    ]
    return answer, [Only("page", figures), *sales], details


def _in_scenarios(test: StressTest, top: int | None) -> _Parts:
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
    answer += [f"{TITLES[name]}: {_outcome(row, n_banks)}." for name, row in outcomes.items()]

    sales: list[Block] = []
    for name in _selling(test):
        sentences, blocks = fire_sales.findings(test, name, worst, top)
        answer, sales = answer + sentences, sales + blocks
    for name in tables:
        if (own := _worst(severity.loc[name])) != worst:
            outcome_there = _outcome(scenarios.loc[name].loc[own], n_banks)
            answer.append(f"Under {TITLES[name]}, {quoted(own)} is worse: {outcome_there}.")

    within = f" in {printable(worst)}" * are_several
    summary = _columns(scenarios, _OUTCOME)
    figure = Figure(
        drawn_later("stress_figures.loss_figure", {TITLES[name]: tables[name] for name in tables}),
        "Outcome",
        f"The banks that lose most{within}. A number gives the round in which a bank fails, 0 for "
        "the shock itself.",
    )
    table = table_of(summary if are_several else summary.droplevel("scenario"), top)
    outcome = Section("Outcome", "Defaults include those by contagion.", [figure, table])
    details: list[Block] = []
    for name, banks in tables.items():
        text = (
            "Harm done is what a bank's creditors lose on it, and harm suffered a share of capital."
        )
        columns, order = _LOSSES, ["fails_in_round", "rank_suffered"]
        if name in _selling(test):
            text = "The harm of a bank's sales is what they cost the other banks."
            columns, order = _SALES, ["fails_in_round", "rank_done", "rank_suffered"]
        table = table_of(_columns(banks.sort_values(order, kind="stable"), columns), top)
        title = f"{TITLES[name]}: the banks{within}"
        details.append(Section(title, text, [table], is_folded=len(tables) > 1))
    return answer, [outcome, *sales], details


def _selling(test: StressTest) -> list[str]:
    """The models in which banks sell assets."""
    return [] if test.assets is None else list(test.assets.index.unique("model"))


def _worst(severity: pd.DataFrame) -> str:
    """The scenario with the most defaults, and among those the largest loss."""
    return severity.sort_values(["defaults", "loss"], ascending=False, kind="stable").index[0]


def _outcome(row: pd.Series, n_banks: int) -> str:
    verb = "fails" if row["defaults"] == 1 else "fail"
    fail = f"{_with_range(row, 'defaults', '{:,.0f}'.format)} of {n_banks:,} banks {verb}"
    if pd.notna(row.get("debtrank")):
        share = _with_range(row, "debtrank", "{:.1%}".format)
        return f"{fail}, and contagion adds distress to {share} of all value"
    if pd.notna(row.get("sold")):
        verb = "sells" if row["sellers"] == 1 else "sell"
        sell = f"{row['sellers']:,.0f} {verb} holdings of {money(row['sold'])}"
        said = f"{fail}, {sell}, and the discounts cost {_with_range(row, 'fire_sale_loss', money)}"
        said = said if row["sellers"] else f"{fail}, and none has to sell"
        if row.get("interbank_loss", 0) > 0:
            said += f". A further {money(row['interbank_loss'])} is lost on interbank loans"
        return said
    unpaid = f"{fail}, and debts of {_with_range(row, 'shortfall', money)} go unpaid"
    to_banks = f", {money(row['interbank_shortfall'])} of them to banks"
    return unpaid + (to_banks if pd.notna(row.get("external_shortfall")) else "")


def _with_range(row: pd.Series, measure: str, show: Callable[[float], str]) -> str:
    if f"{measure}_low" not in row:
        return show(row[measure])
    low, high = show(row[f"{measure}_low"]), show(row[f"{measure}_high"])
    return f"{show(row[measure])} ({low} to {high})"


def _columns(table: pd.DataFrame, names: str) -> pd.DataFrame:
    """These columns with their ranges, but for those that say nothing here."""
    table = table.filter(regex=f"^({names})(_low|_high)?$")
    if "interbank_shortfall" in table and table["interbank_shortfall"].equals(table["shortfall"]):
        table = table.drop(columns="interbank_shortfall")
    is_idle = table.isna().all() & table.columns.str.contains("debtrank|shortfall|sell|sold|_loss")
    return table.loc[:, ~is_idle]
