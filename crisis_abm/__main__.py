"""`python -m crisis_abm` is the `crisis-abm` command."""

import sys

from crisis_abm.cli import main

if __name__ == "__main__":
    sys.exit(main())
