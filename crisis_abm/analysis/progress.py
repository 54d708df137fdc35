"""A progress bar that appears only if the work takes a while."""

from functools import partial

from tqdm import tqdm

from crisis_abm.risk.links import Progress


def progress_bar(title: str, shown: bool) -> Progress:
    """Return a wrapper for a loop that, if `shown`, displays a bar after half a second."""
    layout = "{l_bar}{bar}| {elapsed}<{remaining}"
    return partial(
        tqdm,
        desc=title,
        delay=0.5,
        mininterval=0.5,
        leave=False,
        bar_format=layout,
        disable=not shown,
    )
