"""Colours shared by the figures, the reports and the dashboard."""

from crisis_abm.parameters import TAXES
from crisis_abm.policies.catalogue import POLICIES

# The paper's three modes: its red, blue and green, in Okabe and Ito's shades for the colour-blind.
TAX_COLOURS = {"none": "#D55E00"} | {tax: POLICIES[tax].colour for tax in TAXES[1:]}
TAX_NAMES = {"none": "No tax"} | {tax: POLICIES[tax].title for tax in TAXES[1:]}

# DebtRank 0 to 1, green to red. It darkens all the way, so it also reads without colour.
DEBTRANK_COLOURS = ("#b5ecc4", "#cfc84e", "#e58a2b", "#c8401f", "#7a0c1e")
