"""The measures of `crisis_abm.risk` as tables, for banks that have names."""

from collections.abc import Hashable, Iterable
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from crisis_abm.analysis.balance_sheets import BalanceSheets
from crisis_abm.analysis.layers import Layers, measure_layers
from crisis_abm.analysis.models import StressInputs, Terms
from crisis_abm.analysis.progress import progress_bar
from crisis_abm.analysis.scenarios import Asked, choose_scenarios, shock_levels
from crisis_abm.analysis.stress import StressTest, stress_test
from crisis_abm.errors import InputError
from crisis_abm.files.holdings import read_holdings
from crisis_abm.files.notes import Notes, collect_notes
from crisis_abm.files.options import Options, column_option, option
from crisis_abm.files.reading.network import Network
from crisis_abm.files.text import quoted
from crisis_abm.risk import checks, contagion
from crisis_abm.risk.joint_defaults import CorrelatedLoss, correlated_loss
from crisis_abm.risk.network import DEFAULT_PROBABILITY

PAPER_ZETA = 0.02

# What takes a few seconds: pairs of a default and a liability, and links visited for them.
_QUICK_REVISIONS = 10_000_000
_QUICK_LINKS = 600_000_000

_ESTIMATES = {
    "maximum-entropy": ", estimated by maximum entropy, which tends to understate contagion",
    "minimum-density": ", drawn by minimum density; the range is no bound on contagion",
    "fitness": ", drawn from the fitness model; the range is no bound on contagion",
}


class Shock(NamedTuple):
    """The outcome of a shock."""

    debtrank: float  # R′_S, without the initial distress
    debtrank_with_initial: float  # R_S
    banks: pd.DataFrame  # each bank's initial_distress and final_distress


class BankingSystem:
    """Banks and their liabilities, as `load` returns them.

    `names` lists the banks in the order of their table. `gross` says whether distress spreads
    over gross exposures, `estimated` whether the network is a reconstruction, and `warnings`
    what the reading found odd.
    """

    def __init__(self, network: Network, options: Options, notes: Notes, gross: bool) -> None:
        liabilities, self._banks, self._method, self._layers = network
        self._sheets = BalanceSheets(liabilities, self._banks, gross)
        self._network = self._sheets.network
        self.names, self.gross, self.estimated = self._sheets.names, gross, bool(self._method)
        self.warnings = tuple(notes.warnings)
        self._options, self._notes = options, notes
        self._contributions: dict[int, pd.DataFrame] = {}

    def __repr__(self) -> str:
        basis = "gross" if self.gross else "net"
        return (
            f"<BankingSystem: {len(self.names)} banks, {self.n_liabilities} liabilities, {basis}>"
        )

    @property
    def n_liabilities(self) -> int:
        """The number of pairs of a borrower and a lender, before netting."""
        return int(self._sheets.liabilities.count_nonzero())

    def what_was_read(self) -> dict[str, str]:
        """Return a line for each topic: the columns used, direction, unit, period and omissions."""
        return self._notes.facts()

    def assumptions(self) -> dict[str, str]:
        """Return in words which exposures, capital, default probability and value were used."""
        column = {
            role: f"column {label.removeprefix('column ')}"
            for role, label in self._banks.labels.items()
        }
        basis = "gross" if self.gross else "net"
        return {
            "exposures": basis + _ESTIMATES.get(self._method, ""),
            "capital": column.get("capital", "assets less liabilities"),
            "default_probability": column.get(
                "default_probability", f"{DEFAULT_PROBABILITY} for every bank, as in the paper"
            ),
            "economic_value": column.get("economic_value", f"{basis} interbank assets"),
        }

    def dropped(self) -> pd.DataFrame:
        """Return every row that `drop_invalid` left out: its file, row, problem and cells."""
        return self._notes.dropped()

    def exposures(self) -> sparse.csr_array:
        """Return a sparse matrix of what i owes j, after any netting, in the order of `names`."""
        return self._sheets.exposures()

    def expected_systemic_loss(self, include_initial: bool = False) -> float:
        """Return the paper's approximation of the expected loss, V Σ p_i R_i, in money.

        A defaulting bank's own value counts only with `include_initial`.
        """
        return self._network.expected_systemic_loss(include_initial)

    def exact_expected_loss(self, include_initial: bool = False) -> float:
        """Return the expected loss over all sets of independent defaults, for up to 20 banks.

        The defaulting banks' own value counts only with `include_initial`.
        """
        return self._network.exact_expected_loss(include_initial)

    def banks(self) -> pd.DataFrame:
        """Return a table of each bank's DebtRank, expected loss, and the cascade it would start."""
        return self._bank_measures.copy()

    def liabilities(
        self, largest: int | Literal["auto"] | None = None, progress: bool = False
    ) -> pd.DataFrame:
        """Return a table of the liabilities, ranked by what they add to the expected loss.

        `marginal_contribution` is the paper's: the liability is added once more. `removal_saving`
        is what its removal would save. `largest` keeps to that many by amount; "auto" to as many as
        take a few seconds. `progress` shows a progress bar.
        """
        if largest == "auto":
            largest = self._quick_count
        elif largest is not None:
            largest = int(checks.number("largest", largest, 0))
        count = self.n_liabilities if largest is None else min(largest, self.n_liabilities)
        if count not in self._contributions:
            measure = partial(self._network.marginal_contributions, largest=count)
            added = measure(progress=progress_bar("Adding each liability", progress))
            bar = progress_bar("Removing each liability", progress)
            removed = measure(removed=True, progress=bar)
            self._contributions[count] = pd.DataFrame(
                {
                    "borrower": self.names[added.borrower],
                    "lender": self.names[added.lender],
                    "amount": added.amount,
                    "marginal_contribution": added.contribution,
                    "removal_saving": removed.contribution,
                }
            ).sort_values("marginal_contribution", ascending=False, kind="stable")
        return self._contributions[count].reset_index(drop=True)

    def shock(self, banks: Any, distress: float = 1.0) -> Shock:
        """Shock `banks`, one name or several, and return the DebtRank and each bank's distress.

        `distress` runs from 0 to 1 (default). A dict or series as `banks` gives each its own level.
        """
        initial = shock_levels(self._banks.register, banks, distress)
        everyone = range(len(initial))
        final = self._network.final_distress(everyone, initial)
        return Shock(
            self._network.debtrank(everyone, initial),
            self._network.debtrank(everyone, initial, include_initial=True),
            pd.DataFrame({"initial_distress": initial, "final_distress": final}, self.names),
        )

    def quote(
        self,
        borrower: Hashable,
        amount: float,
        lender: Hashable | None = None,
        *,
        zeta: float = PAPER_ZETA,
        on_top: bool = False,
        maturity: float | None = None,
        hazard_rate: float | None = None,
        discount_rate: float | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """Return a table of the tax `zeta` × max(0, ΔEL) on a loan of `amount` to `borrower`.

        It has a row for `lender`, or else for each bank, cheapest first. The loan is netted against
        what the lender owes the borrower, unless `on_top`. With a `maturity` in years, defaults may
        come at any time until then, at a constant `hazard_rate`, and are discounted at the
        continuous `discount_rate`. `progress` shows a progress bar.
        """
        if checks.number("amount", amount) <= 0:
            raise InputError(f"amount must be more than 0, not {amount}")
        register, sheets = self._banks.register, self._sheets
        zeta, owing = checks.number("zeta", zeta, 0), register.require(borrower)
        has_capital = sheets.figures["capital"].notna().to_numpy()
        lenders = np.setdiff1d(np.flatnonzero(has_capital), [owing])
        if lender is not None:
            lenders = np.array([register.require(lender)])
            if not has_capital[lenders[0]]:
                raise InputError(f"the tax on a loan from {quoted(lender)} needs its capital")
        effects = self._network.marginal_effects(
            owing,
            lenders,
            amount,
            net_again=not on_top,
            default_weight=sheets.discounted_probability(maturity, hazard_rate, discount_rate),
            progress=progress_bar("Quoting", progress),
        )
        tax = zeta * np.maximum(effects, 0)
        quotes = pd.DataFrame(
            {"tax": tax, "rate": tax / float(amount), "expected_loss_change": effects},
            self.names[lenders].rename("lender"),
        )
        return quotes.sort_values("expected_loss_change", kind="stable")

    def stress(
        self,
        model: str | Iterable[str] | None = None,
        *,
        shock: Any = None,
        distress: float | None = None,
        asset_shock: float | None = None,
        scenarios: Any = None,
        recovery: float | None = None,
        external_recovery: float | None = None,
        interbank_recovery: float | None = None,
        seniority: str | None = None,
        holdings: Any = None,
        markets: Any = None,
        price_shock: Any = None,
        max_leverage: float | None = None,
        impact: float | None = None,
        impact_form: str | None = None,
        sweep: str | None = None,
        progress: bool = False,
    ) -> StressTest["BankingSystem"]:
        """Run shocks through contagion models, and return the tables as a `StressTest`.

        Each bank fails in turn, unless there is a `shock` of `distress` (as for `shock`), an
        `asset_shock` (a share of everyone's external assets), a `price_shock`, or a file or frame
        of `scenarios`.

        model: "debtrank", "linear-debtrank", "cascade", "clearing", "fire-sale", or a list of them.
            By default, all that the data allows.
        recovery: what a failed bank still pays in the cascade (0), and under clearing (1).
        external_recovery, interbank_recovery: clearing's α and β, if they differ.
        seniority: "equal" or "external-first", under clearing.
        holdings, markets: files or frames of what each bank holds, and how easily that is sold.
        price_shock: the share by which prices fall, for all assets or as a dict by asset.
        max_leverage: a bank sells once its assets exceed this multiple of its capital (33).
        impact: κ, which multiplies every discount (1.5, or 1 if the impact is linear).
        impact_form: "square-root" or "linear", if the markets allow both.
        sweep: "shock" or "recovery", to run it from 0 to 1 as well, or "impact", from 0 to 4 κ.
        progress: show a progress bar.
        """
        on_failure = recovery, external_recovery, interbank_recovery, seniority
        terms = Terms(*on_failure, max_leverage, impact, impact_form)
        asked = Asked(shock, distress, asset_shock, price_shock, scenarios)
        with collect_notes() as notes:
            held = read_holdings(holdings, markets, impact_form, self._banks, self._options, notes)
            shocks = choose_scenarios(asked, self._banks, held, self._options, notes)
            inputs = StressInputs(self._sheets, shocks, terms, held)
            return stress_test(self, inputs, model, sweep, notes, progress)

    def layers(self) -> Layers:
        """Return each layer's risk, with the banks' whole capital, beside the whole network's."""
        if not self._layers:
            raise InputError(
                f"no layers were read: see {column_option('layer')} or {option('layers')}"
            )
        return measure_layers(self._layers, self._sheets)

    def correlated_loss(
        self, correlation: float, samples: int | None = None, seed: int = 0, progress: bool = False
    ) -> CorrelatedLoss:
        """Return the expected loss and its sampling error, if defaults share a common factor.

        `correlation` runs from 0 to 1. Without a number of `samples`, it draws as many as take a
        few seconds. The same `seed` gives the same result, and `progress` shows a progress bar.
        """
        if samples is None:
            work = 10 * len(self.names) + self.n_liabilities
            samples = int(np.clip(1e9 // work, 2_000, 1_000_000))
        return correlated_loss(
            contagion.debtrank(self._sheets.debts, self._sheets.capital),
            self._network.economic_value,
            self._sheets.probability,
            checks.number("correlation", correlation, 0, 1),
            checks.whole_number("samples", samples, 2, 100_000_000),
            checks.whole_number("seed", seed, 0),
            progress_bar("Drawing defaults", progress),
        )

    def _loans(self) -> pd.DataFrame:
        links = self._sheets.liabilities.tocoo()
        ends = {"borrower": self.names[links.row], "lender": self.names[links.col]}
        return pd.DataFrame(ends | {"amount": links.data})

    @cached_property
    def _quick_count(self) -> int:
        """How many liabilities can be evaluated in a few seconds."""
        crowding = max(1.0, self.n_liabilities / len(self.names) / 40)
        count = min(max(20, int(_QUICK_REVISIONS / len(self.names) / crowding)), self.n_liabilities)
        work = self._network._work_per_contribution(min(count, 200)) if count else 0.0
        # The largest liabilities take the most work, so the estimate errs on the high side.
        return count if count * work <= 3 * _QUICK_LINKS else max(10, int(_QUICK_LINKS / work))

    @cached_property
    def _bank_measures(self) -> pd.DataFrame:
        debtranks, value = self._network.debtranks(), self._network.economic_value
        loss = self._sheets.probability * debtranks * value.sum()
        sizes, losses = self._network.cascades()
        return pd.DataFrame(
            {
                "debtrank": debtranks,
                "expected_loss": loss,
                "loss_share": loss / (loss.sum() or 1.0),
                "cascade_size": sizes,
                "cascade_losses": losses,
                "capital": self._sheets.figures["capital"],
                "default_probability": self._sheets.probability,
                "economic_value": value,
            },
            self.names,
        )
