"""The Tobin tax of Poledna and Thurner (2016): the same rate on every interbank loan."""

from crisis_abm.policies.built_in import BuiltInPolicy, Values
from crisis_abm.validation import Parameter


def flat_rate(parameters: Values) -> float:
    """Tax = `ftt_rate` × loan."""
    return parameters.ftt_rate


POLICY = BuiltInPolicy(
    name="ftt",
    title="Tobin tax",
    short="Tobin",
    caption="Every loan between banks pays the same rate.",
    colour="#0072B2",
    strength=Parameter("ftt_rate", 0.002, "", "Tobin tax, as a share of each interbank loan", 0, 1),
    label="Tax rate",
    is_share=True,
    usual=0.002,
    useful=(0.0002, 0.005),
    highest=0.05,
    flat_rate=flat_rate,
)
