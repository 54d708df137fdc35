"""Write the lesson's student sheet and teacher's key for the manual, from the page's own steps.

After a change to the model, add --measure: it first runs the lesson's 200 seeds again.
"""

import argparse
from pathlib import Path

from crisis_abm.dashboard.lesson import many_seeds, printed

DOCS = Path(__file__).parents[1] / "docs" / "how-to"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measure", action="store_true", help="takes some minutes")
    if parser.parse_args().measure:
        many_seeds.measure()
    (DOCS / "classroom-sheet.md").write_text(printed.sheet(), "utf-8")
    (DOCS / "classroom-key.md").write_text(printed.key(), "utf-8")
