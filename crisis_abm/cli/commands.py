"""What each command is for, and an example of it. `--help` and the manual show these."""

from typing import NamedTuple


class Command(NamedTuple):
    """The words that introduce one command."""

    summary: str  # for the list of commands
    description: str
    example: str


COMMANDS = {
    "run": Command(
        "run one economy, and tell the story of its crisis",
        "Run one economy and say what happened. It stops at the first bank default, unless "
        "--resolution lets it go on. The same seed always gives the same run.",
        "crisis-abm run --tax srt --seed 1 --series run.csv",
    ),
    "compare": Command(
        "compare taxes or other policies over many seeds",
        "Run the same seeds with no tax, a Tobin tax and the systemic risk tax, or under each "
        "--policy, and print a table with 95% intervals. With --resolution, runs go on after a "
        "crisis, and policies are judged in jobs and money.",
        "crisis-abm compare --resolution closure --policy srt --policy limit",
    ),
    "batch": Command(
        "run an experiment file, and store its results",
        "Run the scenarios of an experiment file, and store every run in a folder. If it is "
        "interrupted, the same command goes on where it stopped.",
        "crisis-abm batch batch/small.toml --out results/small",
    ),
    "report": Command(
        "turn stored results into an HTML page and figures",
        "Read a folder of results from `batch` or `reproduce`, and write one HTML page of tables "
        "and figures. Each figure is also saved as PDF and PNG.",
        "crisis-abm report results/small",
    ),
    "reproduce": Command(
        "run the paper's experiments, and score the results against it",
        "Run the experiments of Poledna and Thurner (2016), draw their figures, and say which of "
        "the paper's values and claims agree. Use --runs for a quick look.",
        "crisis-abm reproduce --runs 100 --out results/quick",
    ),
    "dashboard": Command(
        "open the live dashboard, with its lesson and its game",
        "Show three economies side by side in a browser, with a lesson and a game for a class. It "
        "serves until you press Ctrl-C. With --export, it saves one page that needs no server.",
        "crisis-abm dashboard --link '?seed=20&resolution=closure'",
    ),
    "risk": Command(
        "measure the systemic risk in your own interbank data",
        "Read who owes whom and each bank's capital. Give each bank's DebtRank, the cascade that "
        "its failure would start, and the loans that add most to the expected loss.",
        "crisis-abm risk loans.csv banks.csv --output report.html",
    ),
    "stress": Command(
        "stress-test your own banks, through their loans or by fire sales",
        "Shock your own banks, and follow the losses through their loans to each other, through "
        "fire sales of what they hold, or both. Without a shock, each bank fails in turn.",
        "crisis-abm stress loans.csv banks.csv --model cascade --shock Alder\n"
        "crisis-abm stress banks.csv --holdings held.csv --markets markets.csv",
    ),
    "quote": Command(
        "price the tax on a new loan, from your own data",
        "Say what systemic risk tax a bank would pay on a new loan, from each possible lender.",
        "crisis-abm quote loans.csv banks.csv --borrower Alder --amount 5",
    ),
}
