"""`crisis-abm reproduce`: the paper's experiments, their report and the scorecard."""

import argparse
from pathlib import Path

from crisis_abm.cli import options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm reproduce` to its parser."""
    meaning = "folder for results and report; the same one again resumes (default results/paper)"
    options.Options(parser).path("--out", meaning, "DIR", default=Path("results", "paper"))
    options.add_experiment_options(parser, "10,000 for the three main modes, 1,000 for the rest")


def execute(args: argparse.Namespace) -> int:
    """Run the experiments, write their page and print the scores. Return 1 if a run failed."""
    from crisis_abm.experiments import run_experiment
    from crisis_abm.reporting.experiments.paper import EXPERIMENT
    from crisis_abm.reporting.experiments.report import reproduction_document
    from crisis_abm.reporting.html import save_page

    results = run_experiment(EXPERIMENT, args.out, **options.experiment_options(args))
    document, page = reproduction_document(results), args.out / "report" / "index.html"
    save_page(document, page)
    output.write(document, args.format)
    status = output.report_failures(results)
    output.say(f"Saved {page} and its figures")
    return status
