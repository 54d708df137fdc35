"""What a stress test says of fire sales: the assets, the two equilibria and the two channels."""

import pandas as pd

from crisis_abm.analysis.stress import StressTest
from crisis_abm.files.text import counted, printable, quoted
from crisis_abm.reporting.analysis.display import called, drawn_later, money, per_cent, table_of
from crisis_abm.reporting.document import Block, Figure, Section


def findings(
    test: StressTest, model: str, scenario: object, top: int | None
) -> tuple[list[str], list[Block]]:
    """Return sentences and sections on one `scenario` of a `model` that has a table of assets."""
    assert test.assets is not None
    totals, assets = test.scenarios.loc[model], test.assets.loc[model].loc[scenario]
    assets = assets.sort_values("discount", ascending=False, kind="stable")
    in_turn = "scenario" not in test.banks.index.names
    within = f" if {called(scenario)} fails" if in_turn else f" in {printable(scenario)}"
    within *= len(totals) > 1

    answer: list[str] = []
    if assets["discount"].any():
        answer.append(
            f"Sales lower the price of {printable(assets.index[0])} most{within}, by "
            f"{per_cent(assets['discount'].iloc[0])}."
        )
    if not in_turn and (harm := test.banks.loc[model].loc[scenario]["harm_of_sales"]).any():
        culprit = called(harm.idxmax())
        answer.append(f"The sales of {culprit} cost other banks most: {money(harm.max())}.")
    sections: list[Block] = []
    channels = None if test.channels is None else test.channels.loc[model].loc[scenario]
    if channels is not None and channels["contagion_loss"].any():
        answer.append(_amplification(channels["contagion_loss"], within))
        sections.append(_channels(channels, within))
    answer.append(_equilibria(totals, in_turn))
    return answer, [*sections, _assets(assets, totals.loc[scenario], within, top)]


def _amplification(losses: pd.Series, within: str) -> str:
    interbank, sales, both = losses
    said = (
        f"Interbank contagion alone would cost {money(interbank)}{within}, and fire sales alone "
        f"{money(sales)}. Together they cost {money(both)}"
    )
    extra = both - interbank - sales
    if abs(extra) <= 1e-9 * both:
        return f"{said}, so neither amplifies the other."
    return f"{said}, which is {money(abs(extra))} {'more' if extra > 0 else 'less'} than the sum."


def _equilibria(totals: pd.DataFrame, in_turn: bool) -> str:
    differing = totals[totals["equilibria_differ"].astype(bool)]
    if differing.empty:
        always = " in every scenario" * (len(totals) > 1)
        return f"The least and the greatest equilibrium of the fire sales are the same{always}."
    scenario = (differing["greatest_loss"] - differing["contagion_loss"]).idxmax()
    row, where = differing.loc[scenario], ""
    if len(totals) > 1:
        most = f"if {called(scenario)} fails" if in_turn else f"in {quoted(scenario)}"
        where = f" in {len(differing):,} of {counted(len(totals), 'scenario')}, most {most}"
    return (
        f"The least and the greatest equilibrium differ{where}: a panic could sustain itself, with "
        f"{counted(round(row['greatest_defaults']), 'default')} and a loss by contagion of "
        f"{money(row['greatest_loss'])}, against {row['defaults']:,.0f} and "
        f"{money(row['contagion_loss'])}. The other figures are those of the least."
    )


def _channels(channels: pd.DataFrame, within: str) -> Section:
    title = f"The two channels{within}"
    figure = Figure(drawn_later("stress_figures.channel_figure", channels), title)
    text = "The same shock through each channel alone, and through both."
    return Section(title, text, [figure, table_of(channels, None)])


def _assets(assets: pd.DataFrame, outcome: pd.Series, within: str, top: int | None) -> Section:
    idle = ["price_shock"] * (not assets["price_shock"].any())
    idle += ["greatest_discount"] * (not outcome["equilibria_differ"])
    assets, title = assets.drop(columns=idle), f"The assets{within}"
    text = "Amounts are at prices before the shock. The discount is what sales take off the price."
    figure = Figure(drawn_later("stress_figures.discount_figure", assets), title)
    table = table_of(assets, top, "assets", as_csv="--table assets")
    return Section(
        title, text, [figure, table] if assets.filter(like="discount").any(axis=None) else [table]
    )
