"""The document of one run: its summary, and the story of its crisis."""

from collections.abc import Iterator, Sequence
from typing import Any

from crisis_abm.model import CrisisModel
from crisis_abm.policies.catalogue import chosen
from crisis_abm.reporting.document import Block, Document, Lines, Section, text_table
from crisis_abm.reporting.style import TAX_NAMES

_TRIGGERS_SHOWN = 5


def run_document(model: CrisisModel, custom_policies: Sequence[str] = ()) -> Document:
    """Describe a finished run. `custom_policies` are the names of the user's policies in it."""
    summary = _summary(model) | {"policies": list(custom_policies)}
    return Document("One run", lambda: _body(summary), lambda: summary)


def _summary(model: Any) -> dict[str, Any]:
    series, crisis = model.datacollector.get_model_vars_dataframe(), model.crisis
    return {
        "seed": model.run_seed,
        "steps": model.steps,
        "cascade_size": crisis.cascade_size if crisis else 0,
        "losses": crisis.losses if crisis else 0.0,
        "volume": series["volume"].mean(),
        "employment": series["employment"].mean(),
        "firm_defaults": int(series["firm_defaults"].sum()),
        "tax_paid": model.central_bank.fund,
        "expected_systemic_loss": model.central_bank.network().expected_systemic_loss(),
        "crisis": crisis
        and {
            "triggers": [write_off._asdict() for write_off in crisis.triggers],
            "rounds": crisis.rounds,
            "interbank_losses": [loss._asdict() for loss in crisis.interbank_losses],
            "net": {"cascade_size": crisis.net.cascade_size, "losses": crisis.net.losses},
            "gross": {"cascade_size": crisis.gross.cascade_size, "losses": crisis.gross.losses},
        },
        "parameters": vars(model.parameters),
    }


def _name_policies(summary: dict[str, Any]) -> str:
    parameters, names = summary["parameters"], []
    for policy in chosen(parameters):
        strength = policy.strength.name
        limit = f"{strength.replace('_', ' ')} {parameters[strength]:g}"
        names.append(policy.title if policy.is_tax else limit)
    return " + ".join(names + summary["policies"]) or TAX_NAMES["none"]


def _body(summary: dict[str, Any]) -> Iterator[Block]:
    parameters, crisis = summary["parameters"], summary["crisis"]
    rows = {
        "Interbank volume per step": f"{summary['volume']:.1f}",
        "Employment": f"{summary['employment']:.1%}",
        "Firm bankruptcies": summary["firm_defaults"],
        "Tax paid": f"{summary['tax_paid']:.2f}",
    }
    if crisis:
        ending = f"crisis in step {summary['steps']}"
        law, n_banks = "gross" if parameters["net_cascades"] else "net", parameters["n_banks"]
        rows["Banks that defaulted"] = f"{summary['cascade_size']} of {n_banks}"
        rows["Interbank losses"] = f"{summary['losses']:.1f}"
        rows[f"Under {law} cascades"] = (
            f"{crisis[law]['cascade_size']} of {n_banks}, losses {crisis[law]['losses']:.1f}"
        )
    else:
        ending = f"no bank defaulted in {summary['steps']} steps"
        rows["Expected systemic loss"] = f"{summary['expected_systemic_loss']:.2f}"
    title = f"{_name_policies(summary)}, seed {summary['seed']}: {ending}"
    yield Section(title, in_terminal=title)
    yield text_table(["", ""], rows.items(), names=(0, 1))
    if crisis:
        yield Lines(list(_story(crisis)))


def _story(crisis: dict[str, Any]) -> Iterator[str]:
    for trigger in crisis["triggers"][:_TRIGGERS_SHOWN]:
        yield "Firm {firm} failed and cost bank {bank} {amount:.1f}.".format(**trigger)
    for number, banks in enumerate(crisis["rounds"]):
        fallen = f"bank{'s' if len(banks) > 1 else ''} {', '.join(map(str, banks))}"
        yield f"Round {number}: {fallen}" if number else f"First to fall: {fallen}"
