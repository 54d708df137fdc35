"""What a run that goes on has cost so far, in jobs and money."""

from typing import Any

from crisis_abm.crisis import Crisis
from crisis_abm.files.text import counted
from crisis_abm.model import CrisisModel

NEWS_STEPS = 20  # for so long a panel tells of its latest crisis


def crises_now(model: CrisisModel) -> list[Crisis]:
    """Return the crises of the step shown. With `default_before_repayment` there can be two."""
    step = model.ledger.economy["step"].item()
    return [crisis for crisis in model.crises[-2:] if crisis.step == step]


def has_failed(model: CrisisModel) -> bool:
    """Whether a crisis has ended the run."""
    return model.crisis is not None and model.crisis.ends_run


def closed_until(model: CrisisModel) -> dict[int, int]:
    """Return the last step in which each closed bank makes no loan, from its failure on."""
    step = max(1, model.ledger.economy["step"].item())
    lasts = model.ledger.banks["closed_until"].tolist()
    return {bank: last for bank, last in enumerate(lasts) if last >= step}


def figures(model: CrisisModel) -> dict[str, Any]:
    """Return what a frame has if its run goes on. Unemployment is in per cent, money in total."""
    crises, economy = model.crises, model.ledger.economy[0]
    employment = model.datacollector.model_vars["employment"]
    employed = int(economy["employed"]) / model.parameters.n_workers
    mean = sum(employment) / len(employment) if employment else 1
    is_news = crises and economy["step"] - crises[-1].step < NEWS_STEPS
    return {
        # Until the first workers are hired, nobody has lost a job.
        "unemployment": round(100 * (1 - employed), 2) if employment or employed else 0,
        "mean_unemployment": round(100 * (1 - mean), 2),
        **{
            name: round(sum(getattr(crisis, name) for crisis in crises), 4)
            for name in ("public_money", "paid_by_banks", "paid_by_depositors")
        },
        "n_crises": len(crises),
        "closed": closed_until(model),
        "news": _news(crises[-1]) if is_news else "",
    }


def bill(crisis: Crisis) -> str:
    """Say who paid for a crisis that was resolved."""
    parts = {
        "the public paid {}": crisis.public_money,
        "banks lost {}": crisis.paid_by_banks,
        "depositors lost {}": crisis.paid_by_depositors,
        "{} was left unpaid": crisis.unfunded,
    }
    said = [words.format(f"{amount:,.1f}") for words, amount in parts.items() if amount]
    return f"{', '.join(said) or 'nobody paid'}.".capitalize()


def _news(crisis: Crisis) -> str:
    return f"In step {crisis.step}, {counted(crisis.cascade_size, 'bank')} failed. {bill(crisis)}"
