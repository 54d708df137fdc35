"""Ways to deal with failed banks, so that a run can go on after a crisis. They are ours.

Each is one short file, written with the operations of `authority.py`. They follow the three
mechanisms that Klimek, Poledna, Farmer and Thurner (2015) compare, but are not a replication.
"""

from crisis_abm.resolution.authority import Authority
from crisis_abm.resolution.bailin import BailIn
from crisis_abm.resolution.bailout import BailOut
from crisis_abm.resolution.base import Resolution
from crisis_abm.resolution.closure import Closure

__all__ = ["Authority", "BailIn", "BailOut", "Closure", "Resolution"]

BUILT_IN: dict[str, type[Resolution]] = {"closure": Closure, "bailout": BailOut, "bailin": BailIn}
