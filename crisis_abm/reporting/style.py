"""Colours shared by the figures, the reports and the dashboard."""

# The paper's red, blue and green, in Okabe and Ito's shades for colour-blind readers.
TAX_COLOURS = {"none": "#D55E00", "ftt": "#0072B2", "srt": "#009E73"}
TAX_NAMES = {"none": "No tax", "ftt": "Tobin tax", "srt": "Systemic risk tax"}

# DebtRank 0 to 1, green to red. It darkens all the way, so it also reads without colour.
DEBTRANK_COLOURS = ("#b5ecc4", "#cfc84e", "#e58a2b", "#c8401f", "#7a0c1e")
