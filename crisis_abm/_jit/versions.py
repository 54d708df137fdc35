"""Which way this process compiles: with Numba's internals, with its public interface, or not."""

import re
from typing import Any

import numba

NEWEST_TESTED = (0, 68)  # raise it once the tests pass on a newer Numba

config: Any = numba.config  # its settings are made at run time, where mypy cannot see them
_release = re.match(r"(\d+)\.(\d+)", numba.__version__)

IS_TESTED = bool(_release and tuple(map(int, _release.groups())) <= NEWEST_TESTED)
USES_INTERNALS = IS_TESTED and not config.DISABLE_JIT
IF_UNTESTED = (
    f"Numba {numba.__version__} is newer than crisis-abm was tested with, so runs are the same but "
    f"slower. For full speed, install 'numba<{NEWEST_TESTED[0]}.{NEWEST_TESTED[1] + 1}'."
)
