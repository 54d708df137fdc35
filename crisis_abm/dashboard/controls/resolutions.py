"""What can follow a default: the paper's stop, the built-in rules, and those of a teacher."""

from crisis_abm.dashboard.controls.policies import Choice

_BUILT_IN = (
    ("stop", "Stop, as in the paper", "A bank's failure ends its economy's run."),
    ("closure", "Closure", "A failed bank's lenders lose, and it makes no loan for {steps}."),
    ("bailout", "Bail-out", "Public money restores a failed bank, and no lender loses."),
    ("bailin", "Bail-in", "A failed bank's lenders pay to restore it, and then its depositors."),
)
# A link can choose among these. Only the command line adds to them.
RESOLUTIONS = {name: Choice(name, title, title, caption) for name, title, caption in _BUILT_IN}
