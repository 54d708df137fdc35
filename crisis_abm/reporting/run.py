"""The document of one run: its summary, and the story of its crisis or what its crises cost."""

from collections.abc import Iterator, Sequence
from typing import Any

from crisis_abm.datacollection import PAYERS
from crisis_abm.model import CrisisModel
from crisis_abm.policies.catalogue import chosen
from crisis_abm.reporting.document import Block, Document, Lines, Notice, Section, text_table
from crisis_abm.reporting.style import TAX_NAMES

_TRIGGERS_SHOWN = _CRISES_SHOWN = 5


def run_document(
    model: CrisisModel, custom_policies: Sequence[str] = (), resolution: str | None = None
) -> Document:
    """Describe a finished run. `custom_policies` and `resolution` are as the user named them."""
    summary = _summary(model) | {"policies": list(custom_policies)}
    if model.parameters.resolution == "stop":
        return Document("One run", lambda: _body(summary), lambda: summary)
    summary |= {"resolution": resolution or model.parameters.resolution} | _aftermath(model)
    return Document("One run", lambda: _body_of_aftermath(summary), lambda: summary)


def _summary(model: Any) -> dict[str, Any]:
    series, crisis = model.datacollector.get_model_vars_dataframe(), model.crisis
    return {
        "seed": model.run_seed,
        "steps": model.steps,
        "cascade_size": sum(crisis.cascade_size for crisis in model.crises),
        "losses": sum((crisis.losses for crisis in model.crises), 0.0),
        "volume": series["volume"].mean(),
        "employment": series["employment"].mean(),
        "firm_defaults": int(series["firm_defaults"].sum()),
        "tax_paid": model.central_bank.tax_collected,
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


def _aftermath(model: Any) -> dict[str, Any]:
    employment = model.datacollector.get_model_vars_dataframe()["employment"]
    fields = "step", "cascade_size", "rounds", "closed", *PAYERS, "surplus", "unfunded"
    return {
        "lowest_employment": employment.min(),
        "crises": [{name: getattr(crisis, name) for name in fields} for crisis in model.crises],
    }


def _body_of_aftermath(summary: dict[str, Any]) -> Iterator[Block]:
    crises, resolution = summary["crises"], summary["resolution"]
    rows = {
        "Unemployment": f"{1 - summary['employment']:.2%}",
        "Unemployment at its worst": f"{1 - summary['lowest_employment']:.1%}",
        "Bank failures": summary["cascade_size"],
        **{
            name.replace("_", " ").capitalize(): f"{sum(crisis[name] for crisis in crises):,.1f}"
            for name in PAYERS
        },
        "Tax paid": f"{summary['tax_paid']:,.1f}",
        "Interbank volume per step": f"{summary['volume']:.1f}",
        "Firm bankruptcies": summary["firm_defaults"],
    }
    ending = (
        f"{len(crises):,} cris{'i' if len(crises) == 1 else 'e'}s in {summary['steps']:,} steps"
    )
    title = f"{_name_policies(summary)}, seed {summary['seed']}, resolution {resolution}: {ending}"
    yield Section(title, in_terminal=title)
    yield text_table(["", ""], rows.items(), names=(0, 1))
    if largest := sorted(crises, key=lambda crisis: -crisis["cascade_size"])[:_CRISES_SHOWN]:
        cells = [
            [c["step"], c["cascade_size"], *(f"{c[name]:,.1f}" for name in PAYERS)] for c in largest
        ]
        headings = [
            "Step",
            "Banks that fell",
            *(name.split("_")[-1].capitalize() for name in PAYERS),
        ]
        table = text_table(headings, cells, names=(), groups=["", "", *["Paid by"] * len(PAYERS)])
        yield Section("The largest crises", blocks=[table])
    if unfunded := sum(crisis["unfunded"] for crisis in crises):
        yield Notice(
            f"Failed banks lacked {unfunded:,.1f} more, summed over the crises: the fund and the "
            "households ran out, or the rule left them insolvent."
        )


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
