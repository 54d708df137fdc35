"""The reference's tables, from the definitions in the code. A page asks for one as `{{ name }}`."""

import importlib

from crisis_abm.cli import COMMANDS
from crisis_abm.files import books
from crisis_abm.parameters import PARAMETERS
from crisis_abm.policies.catalogue import PRESETS

# The reader's decisions, each with its module in crisis_abm/files/layout.
DECISIONS = {
    "Where is the header?": "headers",
    "Is it a matrix?": "matrix",
    "Which columns are the borrower and the lender?": "loans",
    "Which column is the amount?": "amount",
    "Who owes whom?": "direction",
    "Which column names the banks?": "bank_names",
    "Which column is capital?": "capital",
    "Which columns are interbank totals?": "totals",
    "Which column is the period?": "periods",
}


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def parameter_list():
    return "".join(
        f"`{p.name}` {p.symbol}\n: {p.description}. The default is `{p.default!r}`, "
        f"{'as in the paper' if p.from_paper else 'which is **ours**'}. Allowed: {p.allowed}.\n\n"
        for p in PARAMETERS.values()
    )


def policy_table():
    rows = [
        [
            f"`{preset.name}`",
            f"**{preset.title}.** "
            + preset.caption.format(debts=", on gross debts" * preset.on_gross),
            ", ".join(f"`{name}={value!r}`" for name, value in preset.settings.items()),
        ]
        for preset in PRESETS.values()
    ]
    return table(["Name", "Policy", "In Python, at its usual strength"], rows)


def rule_table(heading, rules):
    rows = [[rule.__name__.replace("_", " ").strip().capitalize(), rule.__doc__] for rule in rules]
    return table([heading, "Applies to"], rows)


def reading_rules():
    return "\n".join(
        rule_table(question, importlib.import_module(f"crisis_abm.files.layout.{name}").RULES)
        for question, name in DECISIONS.items()
    )


def tables():
    examples = {f"{name}_example": f"```sh\n{c.example}\n```" for name, c in COMMANDS.items()}
    return examples | {
        "parameter_list": parameter_list(),
        "policy_table": policy_table(),
        "reading_rules": reading_rules(),
        "causes_table": rule_table("Cause", books.CAUSES),
    }
