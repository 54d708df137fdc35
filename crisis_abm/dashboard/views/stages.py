"""A step stage by stage, with one line on what each did, read off the ledger."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from crisis_abm.dashboard.views.aftermath import crises_now
from crisis_abm.dashboard.views.frames import frames, snapshot
from crisis_abm.files.text import counted
from crisis_abm.ledger import DUST
from crisis_abm.model import CrisisModel


class _Debts(NamedTuple):
    firm_debt: float
    interbank_debt: float


def stage_frames(
    model_at: Callable[[int, int], CrisisModel], step: int
) -> Iterator[dict[str, Any]]:
    """Yield a frame after each stage of `step`, until a crisis ends the run.

    `model_at(step, stage)` gives the model at that moment.
    """
    model = model_at(step - 1, 0)
    for number, stage in enumerate(CrisisModel.STAGES, 1):
        if model.running:
            before, model = _debts(model), model_at(step, number)
            [frame] = frames([snapshot(model)], model.parameters)
            if stage != "loans_are_repaid":  # a crisis is told in its own stage
                frame.pop("cascade", None)
            yield frame | {"caption": _caption(stage, model, before)}


def _debts(model: CrisisModel) -> _Debts:
    ledger = model.ledger
    return _Debts(ledger.firms["debt"].sum(), ledger.interbank_loans["principal"].sum())


def title(stage: str) -> str:
    """Turn a stage's name, such as "firms_plan", into its title, "Firms plan"."""
    return stage.replace("_", " ").capitalize()


def _caption(stage: str, model: CrisisModel, before: _Debts) -> str:
    firms, economy, after = model.ledger.firms, model.ledger.economy[0], _debts(model)
    firm_credit = abs(after.firm_debt - before.firm_debt)
    bank_credit = abs(after.interbank_debt - before.interbank_debt)
    match stage:
        case "firms_plan":
            requests = firms["credit_request"]
            return (
                f"Firms plan to make {firms['planned_output'].sum():,.0f} goods; to pay the wages, "
                f"{(requests > DUST).sum()} of them ask for {requests.sum():,.1f} in credit."
            )
        case "banks_lend":
            return (
                f"Banks lent firms {firm_credit:,.1f}, and borrowed {bank_credit:,.1f} from "
                "other banks to do so."
            )
        case "firms_hire_and_produce":
            return (
                f"Firms employ {economy['employed']:,} of the {model.parameters.n_workers:,} "
                f"workers, who made {economy['output']:,.0f} goods."
            )
        case "households_earn_and_shop":
            return (
                f"Households earned {firms['wage_bill'].sum():,.0f} in wages, and spent "
                f"{firms['revenue'].sum():,.0f} on goods."
            )
        case "dividends_and_bankruptcies" if economy["firm_defaults"]:
            return (
                f"Owners got their dividends; {counted(economy['firm_defaults'], 'firm')} went "
                f"bankrupt, owing the banks {firm_credit:,.1f}."
            )
        case "dividends_and_bankruptcies":
            return "Owners got their dividends, and no firm went bankrupt."
        case "loans_are_repaid":
            crises = crises_now(model)
            bank_credit -= sum(crisis.losses for crisis in crises if not crisis.ends_run)
            return (
                f"Firms repaid {firm_credit:,.1f} and banks {bank_credit:z,.1f}, with "
                f"{economy['tax_paid']:,.2f} in tax; {'a' if crises else 'no'} bank failed."
            )
        case "banks_cover_overdrafts":
            return f"Banks that were left short of cash borrowed {bank_credit:,.1f} from others."
    return f"{title(stage)}."
