"""The shocks of a stress test, in whichever way the user gives them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.names import Register
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import Options, option
from crisis_abm.files.reading.banks import Banks
from crisis_abm.files.scenarios import EVERY_BANK, SIZES, read_scenarios
from crisis_abm.files.text import listed
from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats
from crisis_abm.risk.shocks import Shocks


class Scenarios(NamedTuple):
    """A stress test's shocks, as matrices with a row for each scenario and a column a bank."""

    description: str
    names: list[Any] | None  # None if each bank fails in turn
    level: sparse.csr_array  # the share of a full shock
    asset_share: sparse.csr_array
    amount: sparse.csr_array
    common_share: float | None = None  # of external assets, if that is the whole shock

    def shocks(self, external_assets: Floats | None, size: float = 1.0) -> Shocks:
        """Return the shocks at the share `size` of their size, with lost assets put in money."""
        amount = self.amount
        if self.asset_share.nnz and external_assets is not None:
            amount = sparse.csr_array(amount + self.asset_share * np.nan_to_num(external_assets))
        return Shocks(size * self.level, size * amount if amount.nnz else None)


def choose_scenarios(
    banks: Banks,
    shock: Any,
    distress: float | None,
    asset_shock: float | None,
    source: Any,
    options: Options,
    notes: Notes,
) -> Scenarios:
    """Return the scenarios that the arguments of `BankingSystem.stress` ask for.

    `source` is its table of `scenarios`. If no shock is given, each bank fails in turn.
    """
    names, n_banks = banks.numbers.index, len(banks.numbers)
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
        return _from_table(read_scenarios(source, banks, options, notes), n_banks, notes)
    if shock is None and asset_shock is None:
        nothing = sparse.csr_array((n_banks, n_banks))
        each = Shocks.each_in_turn(n_banks).level
        return Scenarios("each bank in turn", None, each, nothing, nothing)

    level, share, parts = np.zeros(n_banks), 0.0, []
    if shock is not None:
        level = shock_levels(banks.register, shock, 1.0 if distress is None else distress)
        for size in np.unique(level[level > 0])[::-1]:
            who = "every bank" if (level == size).all() else listed(names[level == size])
            parts.append(
                f"a full shock to {who}" if size == 1 else f"{size:.4g} of a full shock to {who}"
            )
    if asset_shock is not None:
        share = checks.number("asset_shock", asset_shock, 0, 1)
        parts.append(f"a loss of {100 * share:.4g}% of every bank's external assets")
    level, shares, amount = (
        sparse.csr_array(row[None]) for row in (level, np.full(n_banks, share), 0 * level)
    )
    more = f" and {len(parts) - 4} more" * (len(parts) > 4)
    description = ", ".join(parts[:4]) + more or "no shock"
    return Scenarios(
        description, ["shock"], level, shares, amount, share if shock is None else None
    )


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


def _from_table(rows: pd.DataFrame, n_banks: int, notes: Notes) -> Scenarios:
    scenario, names = rows["scenario"].factorize()
    bank, shape = rows["bank"].to_numpy(), (len(names), n_banks)
    limits.check(
        "the result", shape[0] * shape[1], limits.MAX_LINKS, "pairs of a scenario and a bank"
    )
    sizes = np.zeros((len(SIZES), *shape))
    for table, values in zip(sizes, rows[list(SIZES)].to_numpy().T, strict=True):
        is_all = bank == EVERY_BANK
        np.add.at(table, scenario[is_all], values[is_all, None])
        np.add.at(table, (scenario[~is_all], bank[~is_all]), values[~is_all])
    if (sizes[:2] > 1 + 1e-12).any():
        notes.warn(
            "some rows of one scenario and bank add up to a share above 1, which counts as 1"
        )
    sizes[:2] = np.minimum(sizes[:2], 1)
    return Scenarios(rows.attrs["read"], list(names), *map(sparse.csr_array, sizes))
