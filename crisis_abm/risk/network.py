"""The paper's measures of systemic risk, on one network of interbank liabilities."""

import copy
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from crisis_abm.errors import InputError
from crisis_abm.risk.cascade import SURVIVES, cascade
from crisis_abm.risk.checks import liability_matrix, number, per_bank, positions
from crisis_abm.risk.debtrank import (
    contagion_from,
    default_losses,
    impact,
    loss_over_all_default_sets,
)
from crisis_abm.risk.links import (
    Floats,
    Integers,
    Links,
    Progress,
    links_of,
    net_exposures,
    rows_of,
)
from crisis_abm.risk.quotes.marginal import Loans, MarginalEffects

DEFAULT_PROBABILITY = 0.0025  # the paper's, for banks rated about A
MAX_BANKS_EXACT = 20


class Contributions(NamedTuple):
    """What each liability adds to the expected systemic loss, in parallel arrays."""

    borrower: Integers
    lender: Integers
    amount: Floats
    contribution: Floats


class ExposureNetwork:
    """Banks, known by their positions, and what they owe each other.

    `liabilities[i, j]`, L, is what bank i owes bank j, as an array or a SciPy sparse matrix.
    Distress spreads over the net exposures max(0, L − Lᵀ), or over L itself if `net` is false.
    `capital` is C and `default_probability` p. A bank's `economic_value` is by default its
    interbank assets on those exposures; V is the sum. All input is copied.
    """

    def __init__(
        self,
        liabilities: Any,
        capital: ArrayLike,
        default_probability: ArrayLike = DEFAULT_PROBABILITY,
        economic_value: ArrayLike | None = None,
        *,
        net: bool = True,
    ) -> None:
        self._gross = owed = liability_matrix(liabilities)
        self._n_banks = n_banks = owed.shape[0]
        self._net = net
        if net:
            owed = net_exposures(owed)
        self._exposures = start, lenders, amounts = links_of(owed)
        self._capital = per_bank("capital", capital, n_banks)
        self._probability = per_bank("default_probability", default_probability, n_banks, 0, 1)
        self._impacts = Links(start, lenders, impact(amounts, self._capital.take(lenders)))
        self._value_is_assets = economic_value is None
        if economic_value is None:
            self._value = np.bincount(lenders, amounts, n_banks).astype(float)
        else:
            self._value = per_bank("economic_value", economic_value, n_banks, 0)

    def __getstate__(self) -> dict[str, Any]:
        return {name: part for name, part in vars(self).items() if name != "_marginals"}  # large

    def __setstate__(self, state: dict[str, Any]) -> None:
        # joblib hands over read-only arrays, for which everything would be compiled again.
        vars(self).update(copy.deepcopy(state))

    @property
    def economic_value(self) -> Floats:
        """Each bank's economic value, in money: V v_i."""
        return self._value.copy()

    def debtranks(self, include_initial: bool = False) -> Floats:
        """Return each bank's DebtRank R_i: the share of all economic value that its default hits.

        The bank's own value counts only with `include_initial`.
        """
        return self._losses(include_initial) / (self._value.sum() or 1.0)

    def debtrank(
        self, banks: int | Iterable[int], distress: ArrayLike = 1.0, include_initial: bool = False
    ) -> float:
        """Return the DebtRank R_S of a shock to `banks`, which is one position or several.

        `distress`, Ψ, runs from 0 to 1 (default). Give one level, or one for each of `banks`. The
        initial distress counts only with `include_initial`.
        """
        shock = self._shock(banks, distress)
        affected = self._final_distress(shock) - (0.0 if include_initial else shock)
        return float(affected @ self._value / (self._value.sum() or 1.0))

    def final_distress(self, banks: int | Iterable[int], distress: ArrayLike = 1.0) -> Floats:
        """Return every bank's distress h(T), once a shock of `distress` to `banks` has spread."""
        return self._final_distress(self._shock(banks, distress))

    def expected_systemic_loss(self, include_initial: bool = False) -> float:
        """Return the paper's approximation of the expected loss, EL = V Σ p_i R_i, in money.

        A defaulting bank's own value counts only with `include_initial`.
        """
        return float(self._probability @ self._losses(include_initial))

    def exact_expected_loss(self, include_initial: bool = False) -> float:
        """Return V Σ_S P(S) R_S over all sets S of independent defaults, for up to 20 banks.

        The defaulters' own value counts only with `include_initial`, as it does where the paper
        derives its approximation from this sum.
        """
        if self._n_banks > MAX_BANKS_EXACT:
            raise InputError(
                "the exact expected loss sums over every set of defaults, so it is limited to "
                f"{MAX_BANKS_EXACT} banks; this network has {self._n_banks}"
            )
        own_losses = float(self._probability @ self._value) if include_initial else 0.0
        return own_losses + self._exact_induced_loss

    def cascades(self) -> tuple[Integers, Floats]:
        """Return the size and the losses of the default cascade that each bank would start.

        The size counts the bank itself. The losses are all that the fallen banks owe.
        """
        debts = np.bincount(rows_of(self._exposures), self._exposures.weight, self._n_banks)
        sizes, losses = np.zeros(self._n_banks, np.int64), np.zeros(self._n_banks)
        banks = np.arange(self._n_banks)
        for bank in banks:
            fallen = cascade(self._exposures, self._capital, banks == bank) != SURVIVES
            sizes[bank], losses[bank] = fallen.sum(), debts[fallen].sum()
        return sizes, losses

    def marginal_effect(
        self, borrower: int, lender: int, amount: float, net_again: bool = True
    ) -> float:
        """Return ΔEL: the change in the expected loss if `lender` lent `amount` to `borrower`.

        The loan first cancels what the lender owes the borrower. With `net_again` false it goes on
        top of the net network instead, as in the paper's equation.
        """
        return float(self.marginal_effects(borrower, [lender], amount, net_again)[0])

    def marginal_effects(
        self,
        borrower: int,
        lenders: Iterable[int],
        amount: float,
        net_again: bool = True,
        *,
        default_weight: ArrayLike | None = None,
        progress: Progress = iter,
    ) -> Floats:
        """Return the `marginal_effect` of the same loan from each of `lenders`, as an array.

        `default_weight` takes the place of p: a discounted probability, for instance. `progress`
        wraps the loop, as `tqdm` does.
        """
        lent_by = positions("lender", lenders, self._n_banks)
        owed_by = positions("borrower", [borrower], self._n_banks).repeat(len(lent_by))
        if borrower in lent_by:
            raise InputError("the borrower and the lender must be different banks")
        amounts = np.full(len(lent_by), number("amount", amount, 0))
        weight = self._probability
        if default_weight is not None:
            weight = per_bank("default_weight", default_weight, self._n_banks, 0)
        return self._marginals.effects(
            Loans(owed_by, lent_by, amounts), net_again, weight, progress
        )

    def marginal_contributions(
        self, *, removed: bool = False, largest: int | None = None, progress: Progress = iter
    ) -> Contributions:
        """Return what each liability L_mn, as given, contributes to the expected systemic loss.

        This is the paper's Δ^(+mn) EL: the liability is added once more, on top of the exposures.
        With `removed` it is what would be saved if the liability were not there, and so no longer
        netted either. `largest` keeps to that many liabilities, by amount, and `progress` wraps the
        loop, as `tqdm` does.
        """
        loans = self._largest(largest)
        changes = loans.repaid() if removed else loans
        effects = self._marginals.effects(changes, removed, self._probability, progress)
        return Contributions(*loans, 0.0 - effects if removed else effects)

    @cached_property
    def _marginals(self) -> MarginalEffects:
        return MarginalEffects(
            self._impacts, self._value, self._gross, self._capital, self._net, self._value_is_assets
        )

    def _work_per_contribution(self, largest: int) -> float:
        return self._marginals.work_per_loan(self._largest(largest))

    def _forget(self) -> None:
        """Free the contagion of every default, which is large."""
        self.__dict__.pop("_marginals", None)

    def _largest(self, count: int | None) -> Loans:
        gross = links_of(self._gross)
        borrower, lender, amount = rows_of(gross), gross.target.astype(np.int64), gross.weight
        chosen = np.sort(np.argsort(-amount, kind="stable")[:count])
        return Loans(borrower[chosen], lender[chosen], amount[chosen])

    def _losses(self, include_initial: bool) -> Floats:
        return self._induced_losses + self._value if include_initial else self._induced_losses

    @cached_property
    def _induced_losses(self) -> Floats:
        return default_losses(self._impacts, self._value)

    @cached_property
    def _exact_induced_loss(self) -> float:
        return loss_over_all_default_sets(self._impacts, self._value, self._probability)

    def _shock(self, banks: int | Iterable[int], distress: ArrayLike) -> Floats:
        shocked = positions("banks", banks, self._n_banks)
        shock = np.zeros(self._n_banks)
        np.maximum.at(shock, shocked, per_bank("distress", distress, len(shocked), 0, 1))
        return shock

    def _final_distress(self, shock: Floats) -> Floats:
        return np.minimum(contagion_from(self._impacts, shock).received, 1.0)
