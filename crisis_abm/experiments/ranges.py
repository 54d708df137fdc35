"""Economies spread evenly over ranges of parameters, by Sobol's sequence."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from crisis_abm.errors import InputError
from crisis_abm.parameters import PARAMETERS
from crisis_abm.validation import Parameter, check_names

ECONOMIES = Parameter("economies", 1, "", "Points to take from the ranges", 1, 10_000)
DIGITS = 3  # of the width of a range, so that a sampled economy can be typed in again
CONFOUNDED = 0.7  # the correlation from which one parameter explains half of another's variance


def sample_economies(ranges: Any, count: Any) -> list[dict[str, Any]]:
    """Take `count` economies from the table `ranges`, each as its parameters' values.

    The sequence is not scrambled, so a file always gives the same economies.
    """
    if not (isinstance(ranges, Mapping) and ranges):
        raise InputError("economies are sampled from a table of parameters, written [ranges]")
    if count is None:
        raise InputError("say how many economies to sample, with a line such as economies = 64")
    count = ECONOMIES.check(count)
    from scipy.stats import qmc  # slow to import, and most experiments have no ranges

    check_names(map(str, ranges), PARAMETERS, "parameter")
    for name, given in ranges.items():
        _check(PARAMETERS[name], given)
    points = qmc.Sobol(len(ranges), scramble=False).random_base2(math.ceil(math.log2(count)))
    return [
        {
            name: _at(place, PARAMETERS[name], ranges[name])
            for name, place in zip(ranges, point, strict=True)
        }
        for point in points[:count].tolist()
    ]


def confounding(economies: Sequence[Mapping[str, Any]]) -> str | None:
    """Names the parameters whose effects these sampled economies cannot show, if there are any."""
    values = pd.DataFrame(economies)
    counts = values.nunique()
    faults = [f"{name} never varies" for name in values if counts[name] == 1]
    values = values.loc[:, counts > 1].astype(float)
    # A report compares the halves of each range, which can coincide even if the values do not.
    correlations = np.maximum(values.corr().abs(), (values >= values.apply(midpoint)).corr().abs())
    pairs = [
        f"{a} with {b}"
        for a, b in itertools.combinations(values, 2)
        if correlations[a][b] >= CONFOUNDED
        # Listed values may be in any order, and so be tied one to one without a correlation.
        or len(values) > counts[a] == counts[b] == len(values[[a, b]].drop_duplicates())
    ]
    if pairs:
        more = f" and {len(pairs) - 6} more pairs" if len(pairs) > 6 else ""
        faults.append(f"the sample confounds {', '.join(pairs[:6])}{more}")
    if not faults:
        return None
    return (
        f"With economies = {len(values):,}, {'; '.join(faults)}. "
        "The results cannot show the separate effect of these parameters."
    )


def remedy_for_confounding(ranges: Mapping[str, Any], count: int, most: int) -> str:
    """What to change in an experiment that samples `count` economies, and has room for `most`."""
    for name, given in ranges.items():
        if not isinstance(given, Mapping) and len(set(given)) == 1:
            return f"List more values for {name}, or move it to [parameters]."
    for power in range(count.bit_length(), most.bit_length()):
        if not confounding(sample_economies(ranges, 2**power)):
            return f"Use economies = {2**power}."
    return "Sample fewer ranges."


def midpoint(values: pd.Series) -> Any:
    """The first of a parameter's sampled values that lies in the upper half of them."""
    distinct = sorted(values.unique())
    return distinct[len(distinct) // 2]


def _check(parameter: Parameter, given: Any) -> None:
    name = parameter.name
    if parameter.choices:
        raise InputError(f"{name} cannot have a range; give each {name} a [[scenario]]")
    if isinstance(given, list | tuple) and given:
        for value in given:
            parameter.check(value)
    elif type(parameter.default) not in (int, float):
        raise InputError(f"the range of {name} must be a list of its values")
    elif not (isinstance(given, Mapping) and given.keys() == {"low", "high"}):
        raise InputError(
            f"write the range of {name} as {{ low = 1, high = 2 }}, or list its values"
        )
    elif parameter.check(given["low"]) >= parameter.check(given["high"]):
        raise InputError(f"in the range of {name}, low must be below high")


def _at(place: float, parameter: Parameter, given: Any) -> Any:
    """The value at `place`, from 0 up to 1, along a range."""
    if not isinstance(given, Mapping):
        return given[int(place * len(given))]
    low, high = given["low"], given["high"]
    if isinstance(parameter.default, int):
        return int(low + place * (high + 1 - low))
    decimals = DIGITS - 1 - math.floor(math.log10(high - low))
    return min(max(round(low + place * (high - low), decimals), low), high)
