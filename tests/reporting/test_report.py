"""The report and its scorecard."""

import json
import re

import numpy as np
import pytest

from crisis_abm.cli import main
from crisis_abm.experiments import load_results, run_experiment
from crisis_abm.experiments.statistics import Estimate
from crisis_abm.reporting.experiments import paper, scorecard
from crisis_abm.reporting.experiments.claims import CLAIMS, Rule
from crisis_abm.reporting.experiments.samples import samples_of


def test_the_papers_brackets_are_units_of_the_last_digit():
    assert paper.read_entry("38.4(35)") == (38.4, 3.5, 1)
    assert paper.read_entry("0.136(5)") == (0.136, 0.005, 3)


@pytest.mark.parametrize(
    ("ours", "verdict", "is_close"),
    [
        ((1.5, 1.2, 1.8), "agrees", False),
        ((2.1, 1.9, 2.3), "differs", True),
        ((), "no data", False),
    ],
)
def test_the_verdict_follows_from_the_rule(ours, verdict, is_close):
    score = scorecard.Score("", "", "", Estimate(*ours), ".1f", Rule(1, 2))
    assert (score.verdict, score.is_close) == (verdict, is_close)


def test_a_claim_is_measured_and_resampled():
    claim = next(claim for claim in CLAIMS["Results"] if "slightly" in claim.text)
    untaxed = {"losses": np.random.default_rng(0).normal(100, 20, 400)}
    ours = scorecard._estimate(
        claim, [{"losses": np.full(9, 0.8 * untaxed["losses"].mean())}, untaxed]
    )
    assert ours.estimate == pytest.approx(0.8)
    assert ours.high - ours.low == pytest.approx(0.8 * 2 * 1.96 * 0.01, rel=0.25)


def test_reproduce_scores_and_draws_everything(tmp_path, capsys):
    arguments = ["--runs", "4", "--out", str(tmp_path), "--processes", "1", "--format", "json"]
    assert main(["reproduce", *arguments]) == 0
    scores = json.loads(capsys.readouterr().out)["scorecard"]
    table = [score for score in scores if score["section"] == "Network table"]
    assert len(table) == 24
    assert {text for claims in CLAIMS.values() for text, *_ in claims} < {
        s["subject"] for s in scores
    }

    owed = load_results(tmp_path).liabilities("No tax").set_index(["seed", "borrower", "lender"])
    reverse = owed["amount"].swaplevel().rename_axis(owed.index.names)
    net = owed["amount"].sub(reverse, fill_value=0).clip(lower=0).groupby("seed").sum()
    weighted_degree = next(score for score in table if score["subject"] == "⟨k_w⟩, No tax")
    assert weighted_degree["estimate"] == pytest.approx(net.mean() / 20)
    assert weighted_degree["rule"] == pytest.approx([31.4, 45.4])

    drawn = "networks debtrank marginal-contributions distributions ftt-rates srt-levels topology"
    for name in drawn.split():
        assert (tmp_path / "report" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (tmp_path / "report" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert "confidential" in page
    assert not re.findall(r'(?:src|href)="(?!data:|#)', page)


@pytest.mark.parametrize(("max_steps", "word"), [(2, "税"), (100, "tax")])
def test_any_results_get_a_report_and_names_stay_text(tmp_path, max_steps, word):
    name = rf"_<script>$\frac$ {word}"
    scenario = {"name": name, "tax": ["none", "srt"], "n_banks": [2, 6], "credit_applications": 1}
    small = {"max_steps": max_steps, "n_firms": 4, "n_workers": 52, "initial_equity": 100}
    run_experiment({"runs": 1, "parameters": small, "scenario": [scenario]}, tmp_path, processes=1)
    assert main(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page
    assert "Scorecard" not in page
    assert (tmp_path / "report" / "sensitivity.png").exists()


def test_only_the_papers_own_parameters_are_scored():
    taxes = {"tax": ["none", "ftt", "srt"], "max_firm_rate": 1, "initial_equity": 2}
    for change, expected in ({}, {"none", "ftt", "srt"}), ({"n_banks": 10}, set()):
        results = run_experiment({"runs": 1, "parameters": taxes | change}, processes=1)
        assert paper.find_modes(samples_of(results)).keys() == expected
