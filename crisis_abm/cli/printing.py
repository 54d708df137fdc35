"""Print the outcome of an experiment."""

import json
import shutil
import sys
import textwrap
from typing import Any

from crisis_abm.files.text import printable


def print_results(results: Any, style: str, **more: Any) -> int:
    """The summary on stdout, failed runs on stderr. Returns the exit status."""
    from crisis_abm.experiments.statistics import NOTE, summary_table

    if style == "json":
        records = json.loads(results.summary().to_json(orient="records", double_precision=15))
        failures = results.failures.to_dict("records")
        more |= {"warning": mix} if (mix := results._mix) else {}
        print(json.dumps({"summary": records, "failures": failures, **more}, indent=2))
    elif len(results.runs):
        width = max(110, shutil.get_terminal_size().columns)
        table = summary_table(results.runs).rename(columns=printable)
        text = table.to_string(line_width=width, justify="right").replace(" \\\n", "\n")
        print("\n".join(line.rstrip() for line in text.splitlines()))
        print("\n" + textwrap.fill(NOTE, 100))
        if mix := results._mix:
            print(textwrap.fill(mix, 100))

    for (scenario, error), failed in results.failures.groupby(["scenario", "error"], sort=False):
        seeds = f"seed{'s' if len(failed) > 1 else ''} {', '.join(map(str, failed['seed']))}"
        print(f"crisis-abm: error: {scenario!r} failed with {seeds}: {error}", file=sys.stderr)
    return 1 if len(results.failures) else 0
