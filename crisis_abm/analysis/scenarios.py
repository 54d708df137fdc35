"""The shocks of a stress test, in whichever way the user gives them."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy import sparse

from crisis_abm.errors import InputError
from crisis_abm.files import limits
from crisis_abm.files.notes import Notes
from crisis_abm.files.options import option
from crisis_abm.files.scenarios import EVERY_BANK, SIZES, read_scenarios
from crisis_abm.files.text import listed
from crisis_abm.risk import checks
from crisis_abm.risk.links import Floats
from crisis_abm.risk.shocks import Shocks

if TYPE_CHECKING:
    from crisis_abm.analysis.system import BankingSystem


class Scenarios(NamedTuple):
    """Each matrix has a row for each scenario and a column for each bank."""

    description: str
    names: list[Any] | None  # None if each bank fails in turn
    level: sparse.csr_array  # the share of a full shock
    asset_share: sparse.csr_array
    amount: sparse.csr_array
    common_share: float | None = None  # of external assets, if that is the whole shock

    def shocks(self, external_assets: Floats | None, size: float = 1.0) -> Shocks:
        amount = self.amount
        if self.asset_share.nnz and external_assets is not None:
            amount = sparse.csr_array(amount + self.asset_share * np.nan_to_num(external_assets))
        return Shocks(size * self.level, size * amount if amount.nnz else None)


def choose_scenarios(
    system: "BankingSystem",
    shock: Any,
    distress: float | None,
    asset_shock: float | None,
    source: Any,
    notes: Notes,
) -> Scenarios:
    n_banks = len(system.names)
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
        return _from_table(system, source, notes)
    if shock is None and asset_shock is None:
        nothing = sparse.csr_array((n_banks, n_banks))
        return Scenarios(
            "each bank in turn", None, Shocks.each_in_turn(n_banks).level, nothing, nothing
        )

    level, share, parts = np.zeros(n_banks), 0.0, []
    if shock is not None:
        level = system._levels(shock, 1.0 if distress is None else distress)
        for size in np.unique(level[level > 0])[::-1]:
            who = "every bank" if (level == size).all() else listed(system.names[level == size])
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


def _from_table(system: "BankingSystem", source: Any, notes: Notes) -> Scenarios:
    rows = read_scenarios(source, system._banks, system._options, notes)
    scenario, names = rows["scenario"].factorize()
    bank, shape = rows["bank"].to_numpy(), (len(names), len(system.names))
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
