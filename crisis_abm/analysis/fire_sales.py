"""Set up fire sales on a user's banks and holdings, and reduce their equilibria to columns."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from crisis_abm.analysis.models import LacksData, StressInputs, external_assets_for
from crisis_abm.analysis.outcomes import Columns, Outcome, Prepared
from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.holdings import Holdings
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import IMPACT_FORMS, MAX_LEVERAGE, MODELS, column_option, option
from crisis_abm.files.text import listed, quoted
from crisis_abm.risk import contagion, fire_sales
from crisis_abm.risk.fire_sales import Equilibrium, Market, SellingRule, Shock
from crisis_abm.risk.links import Floats, Progress

CHANNELS = ("interbank alone", "fire sales alone", "both")
_CELLS_PER_BLOCK = 50_000  # few enough to stay in the processor's cache
_SAME = 1e-6  # two equilibria are one if their losses differ by a smaller share


def prepare(name: str, inputs: StressInputs, notes: Notes) -> Prepared:
    """Set up the model called `name` on the holdings, with the cascade if there are loans."""
    sheets, scenarios, terms, holdings = inputs
    if holdings is None:
        raise LacksData(
            f"{option('model', name)} needs {option('holdings')} and {option('markets')}"
        )
    markets, form = holdings.markets.numbers, IMPACT_FORMS[holdings.markets.form]
    n_results = scenarios.level.shape[0] * len(markets)
    limits.check("the result", n_results, limits.MAX_LINKS, "pairs of a scenario and an asset")
    leverage, strength = terms.max_leverage or MAX_LEVERAGE, inputs.impact
    impact = strength * markets.get("volatility", 1.0) / markets[form.columns[0]] ** form.power
    total_assets = _total_assets(inputs, holdings, notes)
    market = Market(
        holdings.amounts, sheets.capital, total_assets, leverage, impact.to_numpy(), form.power
    )
    conventions = {
        "full_shock": "a full shock takes a bank's capital",
        "selling": f"a bank sells when its assets exceed {leverage:g} times its capital "
        f"({option('max_leverage')}), and sells everything if it fails",
        "impact": f"the discount is {strength:g} × {form.formula} ({option('impact')})",
        "failure": MODELS[name].failure,
    }
    labels = {"assets": markets.index}
    if inputs.has_loans:
        recovery = terms.recovery or 0.0
        market = market._replace(lost_on_failure=(1 - recovery) * sheets.exposures())
        labels["channels"] = pd.Index(CHANNELS, name="channel")
        conventions["netting"] = "gross exposures" if sheets.gross else "net exposures"
        conventions["recovery"] = (
            f"failures pass on as in the cascade, with a recovery of {recovery:g} "
            f"({option('recovery')})"
        )

    rule, cautions = getattr(fire_sales, MODELS[name].function), []
    held = holdings.amounts.sum(axis=1)
    if len(over := sheets.names[(rule(market, 0 * held, held) > 0) & (held > 0)]):
        cautions.append(
            f"{listed(over)} would sell without any shock, at a leverage limit of {leverage:g}, "
            "so every result includes those sales"
        )
    run = partial(_outcomes, inputs, market, rule, external_assets_for(sheets, scenarios))
    return Prepared(inputs, conventions, run, fire_sales.MOST_ROUNDS, cautions, labels)


def _total_assets(inputs: StressInputs, holdings: Holdings, notes: Notes) -> Floats:
    """As given, or else external plus interbank assets. A bank that holds nothing needs none."""
    sheets, held = inputs.sheets, holdings.amounts.sum(axis=1)
    figures, place, lent = (
        sheets.figures,
        sheets.banks.register.place,
        sheets.liabilities.sum(axis=0),
    )
    if "total_assets" in figures:
        total = figures["total_assets"].to_numpy()
    elif "external_assets" in figures:
        total = figures["external_assets"].to_numpy() + lent
        if not inputs.has_loans:
            notes.warn(f"{place} has no total_assets, so the external assets stand in for them")
    else:
        raise InputError(
            f"{place} has no column total_assets, and fire sales need it for a bank's leverage. "
            f"Add one, or name it with {column_option('total_assets')}"
        )
    if len(lacking := sheets.names[(held > 0) & (np.isnan(total) | figures["capital"].isna())]):
        raise InputError(
            f"{place} gives no capital or no total assets for {listed(lacking)}, and fire sales "
            "need both of a bank with holdings"
        )
    if len(over := np.flatnonzero(held > total * (1 + 1e-9))):
        shown = listed(
            over, 3, lambda i: f"{quoted(sheets.names[i])} ({held[i]:,.10g} of {total[i]:,.10g})"
        )
        raise InputError(
            f"the holdings in {holdings.place} exceed the total assets in {place}, for {shown}. "
            "Are both in the same unit?"
        )
    if len(over := sheets.names[(held > 0) & (held + lent > total * (1 + 1e-9))]):
        notes.warn(
            f"the holdings and interbank loans of {listed(over)} exceed their total assets. If a "
            "claim is among both, its loss counts twice"
        )
    if len(over := sheets.names[(held > 0) & (sheets.capital > total)]):
        notes.warn(f"{place}: the capital of {listed(over)} exceeds their total assets")
    if held.any() and (held[held > 0] / total[held > 0]).max() < 0.002:
        notes.warn(
            f"no bank's holdings reach 0.2% of its total assets. Are {holdings.place} and {place} "
            "in the same unit?"
        )
    return np.nan_to_num(total)


def _outcomes(
    inputs: StressInputs,
    market: Market,
    rule: SellingRule,
    external_assets: Floats | None,
    size: float,
    progress: Progress,
) -> Iterator[Outcome]:
    levels, amounts = inputs.scenarios.shocks(external_assets, size)
    falls, n_assets = inputs.scenarios.price_fall, market.holdings.shape[1]
    step = max(16, _CELLS_PER_BLOCK // max(market.holdings.shape))
    for first in progress(range(0, levels.shape[0], step)):
        rows = slice(first, first + step)
        level = levels[rows].toarray()
        direct_loss = level * np.maximum(market.capital, 0)
        direct_loss += 0 if amounts is None else amounts[rows].toarray()
        price = np.ones((len(level), n_assets)) if falls is None else 1 - size * falls[rows]
        shock = Shock(direct_loss, level >= 1, price)
        least = fire_sales.equilibrium(market, shock, rule)
        greatest = fire_sales.equilibrium(market, shock, rule, greatest=True)

        banks = _by_bank(market, shock, least, greatest)
        totals = _totals(banks, least, greatest)
        if inputs.scenarios.names is None:  # a failure's harm leaves out the bank's own holdings
            own = least.fire_sale_loss[:, rows].diagonal()
            totals["harm_done"] = totals["contagion_loss"] - own
        parts = {"assets": _by_asset(market, shock, least, greatest)}
        if market.lost_on_failure is not None:
            parts["channels"] = _by_channel(market, shock, rule, least)
            alone = parts["channels"]["contagion_loss"][:, :2].sum(axis=1)
            totals["amplification"] = totals["contagion_loss"] - alone
            totals["is_settled"] &= parts["channels"].pop("is_settled").all(axis=1)
        yield Outcome(rows, totals, banks.copy, parts)


def _loss(outcome: Equilibrium) -> Floats:
    return outcome.fire_sale_loss + outcome.interbank_loss


def _n_failed(outcome: Equilibrium) -> np.ndarray:
    return np.isfinite(outcome.failed_in).sum(axis=1)


def _by_bank(market: Market, shock: Shock, least: Equilibrium, greatest: Equilibrium) -> Columns:
    harm = fire_sales.harm_of_sales(market, shock, least)
    capital = np.maximum(market.capital, contagion.NEXT_TO_NOTHING)
    losses, harm_done = {"fire_sale_loss": least.fire_sale_loss}, harm
    if market.lost_on_failure is not None:
        losses["interbank_loss"] = least.interbank_loss
        harm_done = harm + np.isfinite(least.failed_in) * market.lost_on_failure.sum(axis=1)
    return {
        "direct_loss": shock.direct_loss,
        "contagion_loss": _loss(least),
        **losses,
        "fails_in_round": least.failed_in,
        "sold": least.share_sold * market.holdings.sum(axis=1),
        "share_sold": least.share_sold,
        "harm_of_sales": harm,
        "harm_done": harm_done,
        "harm_suffered": np.minimum(_loss(least) / capital, 1.0),
        "greatest_loss": _loss(greatest),
    }


def _totals(banks: Columns, least: Equilibrium, greatest: Equilibrium) -> Columns:
    money = ["direct_loss", "contagion_loss", "harm_done", "sold", "fire_sale_loss"]
    money += ["interbank_loss", "greatest_loss"]
    sums = {key: banks[key].sum(axis=1) for key in money if key in banks}
    loses_more = sums["greatest_loss"] > sums["contagion_loss"] * (1 + _SAME)
    return {
        "defaults": _n_failed(least),
        "contagion_defaults": _n_failed(least) - (least.failed_in == 0).sum(axis=1),
        "sellers": (least.share_sold > 0).sum(axis=1),
        **sums,
        "greatest_defaults": _n_failed(greatest),
        "equilibria_differ": loses_more | (_n_failed(greatest) > _n_failed(least)),
        "is_settled": least.is_settled & greatest.is_settled,
    }


def _by_asset(market: Market, shock: Shock, least: Equilibrium, greatest: Equilibrium) -> Columns:
    held = np.broadcast_to(market.holdings.sum(axis=0), shock.price.shape)
    return {
        "held": held,
        "price_shock": (1 - shock.price).round(15),
        "sold": least.share_sold @ market.holdings,
        "discount": least.discount,
        "fire_sale_loss": held * shock.price * least.discount,
        "greatest_discount": greatest.discount,
    }


def _by_channel(market: Market, shock: Shock, rule: SellingRule, both: Equilibrium) -> Columns:
    """The least equilibrium of each of the `CHANNELS`."""
    alone = market._replace(impact=0 * market.impact), market._replace(lost_on_failure=None)
    outcomes = [*(fire_sales.equilibrium(each, shock, rule) for each in alone), both]
    columns = {
        "defaults": [_n_failed(each) for each in outcomes],
        "interbank_loss": [each.interbank_loss.sum(axis=1) for each in outcomes],
        "fire_sale_loss": [each.fire_sale_loss.sum(axis=1) for each in outcomes],
        "contagion_loss": [_loss(each).sum(axis=1) for each in outcomes],
        "is_settled": [each.is_settled for each in outcomes],
    }
    return {key: np.column_stack(values) for key, values in columns.items()}
