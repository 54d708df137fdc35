"""`crisis-abm report`: an HTML page and figure files from stored results."""

import argparse

from crisis_abm.cli import options, output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `crisis-abm report` to its parser."""
    add = options.Options(parser)
    add.path("results", "a folder of results", "DIR")
    add.path("--out", "folder for the report (default DIR/report)", "DIR")
    options.add_format(parser)


def execute(args: argparse.Namespace) -> None:
    """Write the page and its figures, and print the scorecard and the findings."""
    from crisis_abm.experiments import load_results
    from crisis_abm.reporting.experiments.report import report_document
    from crisis_abm.reporting.html import save_page

    page = (args.out or args.results / "report") / "index.html"
    document = report_document(load_results(args.results), page)
    save_page(document, page)
    output.write(document, args.format)
    output.say(f"Saved {page} and its figures")
