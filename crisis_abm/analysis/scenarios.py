"""The shocks of a stress test, in whichever way the user gives them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.holdings import Holdings
from crisis_abm.files.names import Register
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, option, option_name
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.scenarios import EVERY, SIZES, read_scenarios
from crisis_abm.files.text import listed, quoted
from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats
from crisis_abm.risk.shocks import Shocks


class Asked(NamedTuple):
    """The arguments of `BankingSystem.stress` that say what the shock is."""

    shock: Any
    distress: float | None
    asset_shock: float | None
    price_shock: Any
    scenarios: Any


class Scenarios(NamedTuple):
    """A stress test's shocks, as matrices with a row for each scenario and a column a bank."""

    description: str
    names: list[Any] | None  # None if each bank fails in turn
    level: sparse.csr_array  # the share of a full shock
    asset_share: sparse.csr_array
    amount: sparse.csr_array
    common_share: float | None = None  # of external assets, if that is the whole shock
    price_fall: Floats | None = None  # with a column for each asset; its losses are in `amount`

    def shocks(self, external_assets: Floats | None, size: float = 1.0) -> Shocks:
        """Return the shocks at the share `size` of their size, with lost assets put in money."""
        amount = self.amount
        if self.asset_share.nnz and external_assets is not None:
            amount = sparse.csr_array(amount + self.asset_share * np.nan_to_num(external_assets))
        return Shocks(size * self.level, size * amount if amount.nnz else None)


def choose_scenarios(
    asked: Asked, banks: Banks, holdings: Holdings | None, options: Options, notes: Notes
) -> Scenarios:
    """Return the scenarios that are `asked` for. If no shock is, each bank fails in turn."""
    shock, distress, asset_shock, price_shock, source = asked
    n_banks, assets = len(banks.numbers), holdings.markets.register if holdings else None
    if distress is not None and shock is None:
        raise InputError(
            f"{option('distress')} is the size of a shock: name its banks with {option('shock')}"
        )
    if source is not None:
        if shock is not None or asset_shock is not None:
            raise InputError(
                f"{option('scenarios')} gives all the shocks, so leave out {option('shock')} and "
                f"{option('asset_shock')}"
            )
        if price_shock is not None:
            raise InputError(
                f"{option('scenarios')} gives all the shocks, so put {option('price_shock')} in "
                "it, as the columns asset and price_shock"
            )
        rows = read_scenarios(source, banks, assets, options, notes)
        scenarios = _from_table(rows, n_banks, assets, notes)
    elif shock is None and asset_shock is None and price_shock is None:
        nothing = sparse.csr_array((n_banks, n_banks))
        each = Shocks.each_in_turn(n_banks).level
        return Scenarios("each bank in turn", None, each, nothing, nothing)
    else:
        scenarios = _from_options(asked, banks, assets)
    if holdings is None or scenarios.price_fall is None:
        return scenarios
    is_idle = scenarios.price_fall.any(axis=0) & ~holdings.amounts.any(axis=0)
    if len(idle := holdings.markets.numbers.index[is_idle]):
        notes.warn(f"the fall in the price of {listed(idle)} had no effect: nobody holds any")
    lost = sparse.csr_array(scenarios.price_fall @ holdings.amounts.T)
    return scenarios._replace(amount=scenarios.amount + lost)


def _from_options(asked: Asked, banks: Banks, assets: Register | None) -> Scenarios:
    shock, distress, asset_shock, price_shock, _ = asked
    names, n_banks = banks.numbers.index, len(banks.numbers)
    level, share, fall, parts = np.zeros(n_banks), 0.0, None, []
    if shock is not None:
        level = shock_levels(banks.register, shock, 1.0 if distress is None else distress)
        for size in np.unique(level[level > 0])[::-1]:
            who = "every bank" if (level == size).all() else listed(names[level == size])
            parts.append(
                f"a full shock to {who}" if size == 1 else f"{size:.4g} of a full shock to {who}"
            )
    if asset_shock is not None:
        share = checks.number(option_name("asset_shock"), asset_shock, 0, 1)
        parts.append(f"a loss of {100 * share:.4g}% of every bank's external assets")
    if price_shock is not None:
        if assets is None:
            raise InputError(
                f"{option('price_shock')} needs {option('holdings')} and {option('markets')}"
            )
        fall = _price_falls(assets, price_shock)[None]
        for size in np.unique(fall[fall > 0])[::-1]:
            hit = np.array(assets.names)[fall[0] == size]
            what = "every price" if (fall == size).all() else f"the price of {listed(hit)}"
            parts.append(f"a fall of {100 * size:.4g}% in {what}")
    level, shares, amount = (
        sparse.csr_array(row[None]) for row in (level, np.full(n_banks, share), 0 * level)
    )
    more = f" and {len(parts) - 4} more" * (len(parts) > 4)
    description = ", ".join(parts[:4]) + more or "no shock"
    common_share = share if shock is None and price_shock is None else None
    return Scenarios(description, ["shock"], level, shares, amount, common_share, fall)


def _price_falls(assets: Register, given: Any) -> Floats:
    """One share for all assets, or one for each by name, where "*" is every other asset."""
    shares = dict(given.items()) if isinstance(given, Mapping | pd.Series) else {"*": given}
    called = option_name("price_shock")
    falls = np.full(len(assets.names), checks.number(called, shares.pop("*", 0), 0, 1))
    named = set()
    for asset, share in shares.items():
        if (at := assets.position(asset)) < 0:
            raise InputError(f"{assets.place} has no valid asset {assets.with_suggestion(asset)}")
        if at in named:
            raise InputError(f"{option('price_shock')} names {quoted(asset)} twice")
        falls[at] = checks.number(called, share, 0, 1)
        named.add(at)
    return falls


def shock_levels(register: Register, banks: Any, distress: float) -> Floats:
    """Return every bank's initial distress, given one bank, several, or a level for each."""
    if isinstance(banks, Mapping | pd.Series):
        levels = list(banks.items())
        if len(dict(levels)) < len(levels):
            raise InputError("the shock gives one bank several levels of distress")
    else:
        several = isinstance(banks, Iterable) and not isinstance(banks, str)
        levels = [(bank, distress) for bank in (banks if several else [banks])]
    initial = np.zeros(len(register.names))
    for bank, level in levels:
        initial[register.require(bank)] = checks.number("distress", level, 0, 1)
    return initial


def _from_table(
    rows: pd.DataFrame, n_banks: int, assets: Register | None, notes: Notes
) -> Scenarios:
    scenario, names = rows["scenario"].factorize()
    limits.check(
        "the result", len(names) * n_banks, limits.MAX_LINKS, "pairs of a scenario and a bank"
    )

    def added_up(size: str, target: str, n_targets: int) -> Floats:
        table, values, at = (
            np.zeros((len(names), n_targets)),
            rows[size].to_numpy(),
            rows[target].to_numpy(),
        )
        np.add.at(table, scenario[at == EVERY], values[at == EVERY, None])
        np.add.at(table, (scenario[at >= 0], at[at >= 0]), values[at >= 0])
        if size != "loss" and (table > 1 + 1e-12).any():
            notes.warn(
                f"some rows of one scenario and {target} add up to a share above 1, which counts "
                "as 1"
            )
        return table if size == "loss" else np.minimum(table, 1)

    level, share, amount = (sparse.csr_array(added_up(size, "bank", n_banks)) for size in SIZES)
    fall = None
    if assets is not None and rows["price_shock"].any():
        fall = added_up("price_shock", "asset", len(assets.names))
    return Scenarios(rows.attrs["read"], list(names), level, share, amount, None, fall)
