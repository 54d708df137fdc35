"""The lesson's steps in order, and its last page."""

import dataclasses
import functools
from typing import Any

from crisis_abm.dashboard.lesson import three_banks, twenty_banks
from crisis_abm.dashboard.lesson.pictures import Banks
from crisis_abm.dashboard.lesson.step import Step

TITLE = "How banks fall together"
SUMMARY = [
    "A bank fails when its losses are larger than its **equity**, and its lenders can follow in a "
    "**cascade**.",
    "**DebtRank** measures the harm that a failure would do, also to banks that survive.",
    "A **Tobin tax** lowers the risk by shrinking the market. The **systemic risk tax** lowers it "
    "far more, by changing who lends to whom.",
    "That result rests on **netting**, and on a central bank that knows every debt.",
    "When failed banks stop lending, workers lose their jobs.",
]
SOURCE = (
    "All of this is a model, and not a forecast. It follows Poledna and Thurner (2016), "
    "Quantitative Finance 16(10). What happens after a crisis is our own addition."
)


@functools.cache
def steps() -> list[Step]:
    """Return the steps. The first call runs the model for them, in less than a second."""
    runs = twenty_banks.opening_runs()
    banks = {tax: Banks.of(model) for tax, model in runs.items()}
    return [
        three_banks.equity(),
        three_banks.cascade(),
        three_banks.debtrank(),
        twenty_banks.cascade(runs),
        twenty_banks.riskiest(runs),
        twenty_banks.tobin_tax(runs),
        twenty_banks.systemic_risk_tax(runs),
        twenty_banks.desk(runs),
        three_banks.netting(
            gross={tax: its.owed.sum() for tax, its in banks.items()},
            net={tax: its.at_stake.sum() for tax, its in banks.items()},
        ),
        twenty_banks.change_of_law(runs),
        twenty_banks.recession(),
    ]


@functools.cache
def for_page() -> dict[str, Any]:
    """Return the whole lesson as plain data, for lesson-page.vue."""
    shown = [dataclasses.asdict(step) for step in steps()]
    return {"title": TITLE, "steps": shown, "summary": SUMMARY, "source": SOURCE}
