"""What the lesson says is what the model does, and the sheet and the key say the same."""

import json
import re
from pathlib import Path
from urllib.parse import parse_qsl

import pytest
from dashboard.pages import run
from dashboard.tabs import ask, frame, opened

from crisis_abm.dashboard.controls.settings import OPENING_STEP, RECESSION_SEED
from crisis_abm.dashboard.lesson import contents, many_seeds, printed, twenty_banks
from crisis_abm.parameters import TAXES

DOCS = Path(__file__).parents[3] / "docs" / "how-to"


def follow(title):
    """A step, its reasons, and the tab and place that its link opens in the free dashboard."""
    [step] = [step for step in contents.steps() if step.title == title]
    tab = opened(step.link)
    assert tab.answer("refresh")["link_faults"] == []
    return step, " ".join(step.why), tab, dict(parse_qsl(step.link))


def test_the_sheet_and_the_key_are_current():
    for name, text in ("sheet", printed.sheet()), ("key", printed.key()):
        assert (DOCS / f"classroom-{name}.md").read_text("utf-8") == text, "run batch/lesson.py"


def test_the_sheet_has_each_question_and_none_of_the_reasons():
    sheet, key = printed.sheet(), printed.key()
    for step in contents.steps():
        assert step.question in sheet
        assert all(reason in key and reason not in sheet for reason in step.why)
    assert "| The same, without netting | ? | ? | ? |" in sheet


@pytest.mark.parametrize(
    "word",
    [
        *("equity", "cascade", "DebtRank", "systemic risk", "steps", "expected loss", "Tobin tax"),
        *("systemic risk tax", "central bank", "interest", "netting", "unemployment", "recession"),
        *("regulator", "gross debt", "net debt"),
    ],
)
def test_a_word_is_explained_where_it_is_first_used(word):
    said = " ".join(
        part for s in contents.steps() for part in (*s.text, s.question, *s.options, *s.why)
    )
    assert re.search(rf"(\*\*)?\b{word}", said, re.IGNORECASE)[1]


def test_the_small_examples_agree_with_a_sum_by_hand():
    equity, cascade, debtrank = (step.picture for step in contents.steps()[:3])
    left_to_b = [case["scenes"][-1]["left"][1] for case in equity["cases"]]
    assert left_to_b == [8, 6, 4, 2, 0, 0, 0]  # 10, less a loan of 2, 4, ... 14
    n_fallen = [len(case["scenes"][-1]["fallen"]) for case in cascade["cases"]]
    assert n_fallen == [2, 2, 2, 3, 3]  # C falls once 4 and B's debt of 2, 4, ... 10 exceed 10
    captions = [case["scenes"][-1]["caption"] for case in debtrank["cases"]]
    assert [caption[-5:-1] for caption in captions] == ["0.48", "0.30", "0.00"]
    netting = follow("Debts that cancel")[0].picture
    assert [case["scenes"][-1]["left"][1] for case in netting["cases"]] == [7, 0]


def test_each_of_the_twenty_banks_fails_as_in_the_dashboard():
    step, why, tab, place = follow("Twenty banks")
    cascades = [ask(tab, "what_if", "none", step=OPENING_STEP, bank=b) for b in range(20)]
    rounds = [answer["cascade"]["rounds"] for answer in cascades]
    for case, its_rounds in zip(step.picture["cases"], rounds, strict=True):
        assert case["scenes"][-1]["fallen"] == sorted(b for one in its_rounds for b in one)
    _, [second], [third], [fourth] = rounds[int(place["bank"])]
    assert step.answer.startswith(f"Bank {second} is owed")
    assert f"Bank {third} bore its loss" in why
    assert f"Then bank {fourth} follows" in why


def test_the_most_dangerous_bank_fells_no_other():
    step, _, tab, place = follow("The most dangerous bank")
    bank, debtranks = int(place["bank"]), frame(tab, "none")["debtrank"]
    assert f"Bank {bank} has the highest of all, {max(debtranks):.2f}" in step.text[0]
    assert len(ask(tab, "what_if", "none", step=OPENING_STEP, bank=bank)["cascade"]["rounds"]) == 1
    assert step.answer == "None"


def test_the_taxes_have_the_dashboards_figures():
    step, _, tab, _ = follow("A tax on risk")
    loss, volume = ([frame(tab, tax)[name] for tax in TAXES] for name in ("loss", "volume"))
    shown = [[bar["value"] for bar in measure["bars"]] for measure in step.picture["measures"]]
    assert shown == [[round(value) for value in values] for values in (loss, volume)]
    assert 2 * loss[2] < loss[1] < loss[0]  # "far below"
    assert volume[1] < volume[0] < volume[2]  # "shrinking the market", and "even"


def test_the_desks_three_offers_are_the_cheapest_the_winner_and_the_safest():
    step, _, tab, place = follow("The central bank's desk")
    desk = ask(tab, "desk", "srt", step=OPENING_STEP, bank=int(place["bank"]))
    assert step.answer == f"Bank {desk['with_tax']['lender']}"
    cheapest, winner, safest = step.picture["offers"]
    assert cheapest["interest"] < winner["interest"] < safest["interest"]
    assert float(cheapest["risk"]) > float(winner["risk"]) > float(safest["risk"])


def test_the_change_of_law_has_the_dashboards_worst_cascades():
    step, _, tab, _ = follow("The law changes")
    for measure, its_tab in zip(step.picture["measures"], (opened(), tab), strict=True):
        worst = [frame(its_tab, tax)["worst"][1] for tax in TAXES]
        assert [bar["value"] for bar in measure["bars"]] == worst
    assert step.answer == "Systemic risk tax"
    usual = many_seeds.usual()[1]  # "the tax just stops helping"
    assert usual["srt"]["gross_worst"] == pytest.approx(usual["none"]["gross_worst"], rel=0.1)


def test_only_the_untaxed_economy_has_the_recession():
    step, why, tab, _ = follow("After the crisis")
    steps = twenty_banks.RECESSION_STEPS
    for tax, line in zip(("none", "srt"), step.picture["lines"], strict=True):
        assert line["values"][40] == pytest.approx(
            frame(tab, tax, steps[40])["unemployment"], abs=0.05
        )
    assert f"It reaches {max(step.picture['lines'][0]['values']):.0f}%" in why
    untaxed, taxed = (
        [
            c
            for c in run(tax, steps[-1], RECESSION_SEED, resolution="closure").crises
            if c.step in steps
        ]
        for tax in ("none", "srt")
    )
    assert taxed == []
    assert any(crisis.triggers for crisis in untaxed if crisis.step > step.picture["known"])


def test_the_kept_figures_are_still_the_models():
    kept = json.loads(many_seeds.FILE.read_text("utf-8"))["first_seed"]
    for tax in TAXES:
        found = many_seeds.measure_seed(tax, many_seeds.SEEDS[0])
        assert found == pytest.approx(kept[tax]), "run batch/lesson.py --measure"
