"""The views that hand their work to the workers, here carried out job by job."""

import base64
from concurrent.futures import BrokenExecutor
from statistics import fmean

import pytest
from dashboard.tabs import frame

from crisis_abm.dashboard.session import offline_file, uploaded_data
from crisis_abm.dashboard.session.tab import Tab
from crisis_abm.experiments.runs import run_seeds
from crisis_abm.parameters import TAXES

BANKS = "bank,capital\n=Alpha,4\nBeta,10\n"


def tab_at(view, query="seed=7&step=0&initial_equity=5"):
    tab = Tab(query)
    tab.answer("view", view=view)
    return tab


def upload(tab, role, text, **changes):
    piece = {"name": f"{role}.csv", "size": len(text), "offset": 0, "content": text.encode()}
    return tab.answer("data", verb="upload", role=role, **piece | changes)["data"]


def test_the_distributions_fill_in_with_the_experiments_own_runs(jobs):
    tab = tab_at("runs")
    tab.answer("start_runs", text="6")
    jobs.finish(2)
    screen = tab.answer("refresh")
    assert (screen["runs"]["done"], screen["is_waiting"]) == (2, True)

    jobs.finish()
    screen = tab.answer("refresh")
    assert (screen["runs"]["done"], screen["is_waiting"]) == (6, False)
    losses, sizes, _ = screen["runs"]["measures"]
    for tax in TAXES:
        rows = run_seeds({"tax": tax, "initial_equity": 5}, range(7, 13))
        crises = [row for row in rows if row["crisis"]]
        assert losses["taxes"][tax]["mean"] == f"{fmean(row['losses'] for row in crises):,.1f}"
        assert sum(losses["taxes"][tax]["counts"]) == len(crises)
        assert sizes["taxes"][tax]["counts"] == [
            sum(row["cascade_size"] == size for row in crises) for size in range(1, 21)
        ]
    assert tab.answer("set", name="zeta", text="1")["runs"]["study"]["is_stale"]


def test_a_seed_is_placed_among_the_others_by_what_its_panels_show(jobs):
    tab = tab_at("runs", "seed=7&max_steps=30")
    tab.answer("start_runs", text="5", step=25)
    jobs.finish()
    standings = tab.answer("refresh")["runs"]["standings"]
    others = [Tab(f"seed={seed}&max_steps=30") for seed in range(7, 12)]
    for name, standing in zip(("loss", "volume"), standings, strict=True):
        changes = [frame(t, "srt", 25)[name] / frame(t, "none", 25)[name] - 1 for t in others]
        shown = standing["taxes"]["srt"]
        assert shown["mean"] == f"{fmean(changes):+z.0%}".replace("-", "−")
        assert shown["own"]["change"] == f"{changes[0]:+z.0%}".replace("-", "−")
        assert shown["own"]["above"] == sorted(changes).index(changes[0])


@pytest.mark.parametrize("stop", [Tab.on_cancel_runs, Tab.close])
def test_cancelling_or_closing_keeps_what_came_and_runs_no_more(jobs, stop):
    tab = tab_at("runs")
    tab.answer("start_runs", text="50")
    jobs.finish(1)
    stop(tab)
    jobs.finish()
    runs = tab.answer("refresh")["runs"]
    assert (runs["done"], runs["running"]) == (1, False)


def test_the_lessons_button_hands_over_the_file_or_says_why_not(jobs, monkeypatch):
    monkeypatch.setattr(offline_file, "N_SEEDS", 1)
    tab = Tab()
    assert tab.answer("export", query="?max_steps=2&n_banks=5&view=desk")["is_exporting"]
    jobs.finish()
    screen = tab.answer("refresh")
    assert b'"query": "view=desk"' in base64.b64decode(screen["download"]["base64"])
    assert not screen["is_exporting"]

    tab.answer("export", query="?n_banks=1")
    jobs.finish()
    assert "n_banks must be" in tab.answer("refresh")["fault"]
    assert not tab.answer("refresh")["is_exporting"]


def test_a_dead_worker_and_a_bad_number_of_seeds_are_reported(jobs):
    tab = tab_at("runs")
    assert "1 to 10,000" in tab.answer("start_runs", text="1e9")["runs"]["seeds"]["error"]
    assert not jobs
    tab.answer("start_runs", text="50")
    jobs[0][0].set_exception(BrokenExecutor("a worker died"))
    runs = tab.answer("refresh")["runs"]
    assert (runs["failure"], runs["running"]) == ("The runs stopped early: a worker died", False)


def test_invalid_rows_are_refused_or_dropped_and_listed_as_text(jobs):
    tab = tab_at("data")
    upload(tab, "banks", BANKS)
    upload(tab, "exposures", "borrower,lender,amount\n=Alpha,Beta,5\n=Alpha,Beta,-1\n")
    jobs.finish()
    assert "--drop-invalid" in tab.answer("refresh")["data"]["report"]["error"]

    tab.answer("data", verb="option", name="drop_invalid", value=True)
    jobs.finish()
    assert tab.answer("refresh")["data"]["report"]["names"] == ["=Alpha", "Beta"]
    for name in "banks.csv", "liabilities.csv", "dropped.csv":
        text = base64.b64decode(tab.answer("download", what=name)["download"]["base64"]).decode()
        assert text.count("=Alpha") == text.count("'=Alpha") == 1

    tab.answer("data", verb="shock", banks=["=Alpha"], distress="0.5")
    tab.answer("data", verb="quote", texts={"borrower": "Beta", "amount": "x"}, on_top=False)
    jobs.finish()
    shown = tab.answer("refresh")["data"]
    assert "DebtRank of 0.2500" in shown["shock"]["summary"]
    assert shown["quote"]["error"].startswith("amount must be a number")

    shown = tab.answer("data", verb="remove", role="exposures")["data"]
    assert ("report" in shown, shown["downloads"]) == (False, [])


def test_an_oversized_or_broken_upload_is_refused_and_the_earlier_file_stays(jobs):
    tab = tab_at("data")
    upload(tab, "banks", BANKS, name="good.csv")
    too_large = upload(tab, "banks", "", size=uploaded_data.MAX_MEGABYTES * 10**6 + 1)
    assert "larger than the 50 MB" in too_large["upload_errors"]["banks"]
    with_a_gap = upload(tab, "banks", "Beta,10\n", size=108, offset=100)
    assert "Try again" in with_a_gap["upload_errors"]["banks"]
    assert with_a_gap["uploads"] == {"banks": "good.csv"}


def test_the_example_gives_a_report_with_the_exact_expected_loss(jobs):
    tab = tab_at("data")
    tab.answer("data", verb="example")
    jobs.finish()
    report = tab.answer("refresh")["data"]["report"]
    assert len(report["names"]) == 20
    assert "Exact" in report["page"]


def test_totals_in_named_columns_give_a_network_that_is_marked_as_an_estimate(jobs):
    tab = tab_at("data")
    upload(tab, "exposures", "bank,T1,out,in\nA,9,4,6\nB,9,6,4\nC,9,5,5\n")
    columns = {"capital": "T1", "interbank_assets": "out", "interbank_liabilities": "in"}
    for name, value in (columns | {"reconstruct": True}).items():
        tab.answer("data", verb="option", name=name, value=value)
    jobs.finish()
    assert "This network is an estimate" in tab.answer("refresh")["data"]["report"]["page"]
