"""What a tab shows is what the model does."""

import base64
import gc
import io
import json
import weakref
import zipfile

import numpy as np
import pandas as pd
import pytest
from dashboard.tabs import opened

from crisis_abm import CrisisModel
from crisis_abm.analysis import Upload, load
from crisis_abm.dashboard import stages
from crisis_abm.dashboard.comparison import Comparison
from crisis_abm.dashboard.settings import FIELDS
from crisis_abm.dashboard.tab import Tab
from crisis_abm.dashboard.views import cascades
from crisis_abm.drawing.style import DEBTRANK_COLOURS
from crisis_abm.parameters import TAXES


def books(tab):
    return [[table.tolist() for table in model.ledger] for model in tab.comparison.models.values()]


def saved(tab, **request):
    file = tab.answer("download", **request)["download"]
    return Upload(file["name"], base64.b64decode(file["base64"]))


def test_the_three_economies_are_the_models_own_runs():
    tab = opened("seed=3&step=20&zeta=0.1&ftt_rate=0.001")
    series = pd.read_csv(io.BytesIO(saved(tab, what="series").content))
    for tax in TAXES:
        model = CrisisModel(
            tax, run_seed=3, zeta=0.1, ftt_rate=0.001, max_steps=20, collect_risk=True
        )
        model.run_model()
        shown = series[series["tax"] == tax].drop(columns="tax").reset_index(drop=True)
        pd.testing.assert_frame_equal(shown, model.datacollector.get_model_vars_dataframe())


def test_looking_and_supposing_leave_the_run_untouched():
    tab = opened("step=20")
    before = books(tab)
    for tax in TAXES:
        tab.answer("view", view="economies")
        tab.answer("focus", tax=tax, bank=2)
        assert tab.answer("what_if")["panels"][0]["cascade"]["rounds"][0] == (2,)
        assert len(tab.answer("view", view="desk")["desk"]["offers"]) == 19
    assert books(tab) == before


@pytest.mark.parametrize(("net", "rounds"), [(True, [(0,), (1,)]), (False, [(0,), (1, 2)])])
def test_what_if_follows_the_models_cascade(net, rounds):
    model = CrisisModel(run_seed=0, initial_equity=10, net_cascades=net)
    owed = model.ledger.interbank_loans["principal"]
    owed[0, 1], owed[0, 2], owed[2, 0], owed[1, 3] = 11, 12, 5, 4
    crisis = cascades.what_if(model, 0)
    assert list(crisis.rounds) == rounds
    assert cascades.largest_possible(model) == (0, crisis.cascade_size)
    scenes = cascades.replay(crisis, is_real=False)["scenes"]
    assert [scene["losses"] for scene in scenes] == (
        ["18.0", "18.0", "22.0"] if net else ["23.0", "23.0", "32.0"]
    )


def test_the_drawing_has_net_debts_from_borrower_to_lender_and_a_fixed_colour_scale():
    tab = opened("step=0&tax=none&initial_equity=10")
    owed = tab.model.ledger.interbank_loans["principal"]
    owed[0, 1], owed[1, 0] = 7, 2
    network = tab.answer("refresh")["panels"][0]["network"]
    assert network["links"] == [[0, 1, 5]]
    assert network["banks"][0]["debtrank"] == 0.5
    assert network["banks"][1]["colour"] == DEBTRANK_COLOURS[0]
    middle = list(bytes.fromhex(DEBTRANK_COLOURS[len(DEBTRANK_COLOURS) // 2][1:]))
    assert list(bytes.fromhex(network["banks"][0]["colour"][1:])) == pytest.approx(middle, abs=2)

    sheet = tab.answer("focus", tax="none", bank=0)["bank"]
    assert sheet["creditors"] == [{"bank": 1, "amount": "5.0", "is_fatal": False}]
    assert sheet["debtors"] == []


def test_a_balance_sheet_balances_also_after_a_crisis(contagion):
    tab = opened(f"seed={contagion.run_seed}&step={contagion.steps}")
    for tax in TAXES:
        for bank in range(20):
            sheet = tab.answer("focus", tax=tax, bank=bank)["bank"]
            assert sheet["assets"][-1] == sheet["liabilities"][-1]


def test_seven_stages_make_a_step_and_each_says_what_it_did():
    by_stage, by_step = opened("step=5"), opened("step=6")
    for stage in CrisisModel.STAGES:
        screen = by_stage.answer("stage")
        assert [s["title"] for s in screen["stages"] if s["is_latest"]] == [stages.title(stage)]
        assert screen["panels"][0]["caption"] != f"{stages.title(stage)}."
        if stage == "banks_lend":
            volume = by_stage.comparison.models["none"].ledger.economy["volume"].item()
            assert f"borrowed {volume:,.1f} from" in screen["panels"][0]["caption"]
    assert books(by_stage) == books(by_step)


def test_a_frame_stops_at_a_crisis_or_when_its_time_is_up(contagion):
    comparison = Comparison(contagion.run_seed, {})
    comparison.advance(500, seconds=0)
    assert comparison.step == 1
    comparison.advance(500, seconds=np.inf)
    assert (comparison.step, comparison.n_crises) == (contagion.steps, 1)
    comparison.advance(2, seconds=np.inf)
    steps = [model.steps - contagion.steps for model in comparison.models.values()]
    assert steps == [0, 2, 2]


def test_only_the_systemic_risk_tax_changes_who_wins_at_the_desk():
    tab, switches = opened("step=20"), dict.fromkeys(TAXES, 0)
    tab.answer("view", view="desk")
    for tax in TAXES:
        tab.answer("focus", tax=tax)
        for borrower in range(20):
            desk = tab.answer("borrower", bank=borrower)["desk"]
            able = [bank.index for bank in tab.model.banks if bank.cash >= 5]
            quote = tab.model.central_bank.quote
            totals = {n: quote(borrower, n, 5).total_rate for n in able if n != borrower}
            assert desk["with_tax"]["lender"] == min(totals, key=totals.get)
            switches[tax] += desk["with_tax"] != desk["without_tax"]
    assert switches["none"] == switches["ftt"] == 0 < switches["srt"]


def test_the_desk_of_a_failed_economy_is_closed(contagion):
    tab = opened(f"seed={contagion.run_seed}&step={contagion.steps}&tax=none")
    assert f"failed in step {contagion.steps}" in tab.answer("view", view="desk")["desk"]["closed"]


def test_a_downloaded_network_loads_with_the_models_own_numbers():
    tab = opened("step=20")
    with zipfile.ZipFile(io.BytesIO(saved(tab, what="csv", tax="srt").content)) as archive:
        pair = [Upload(name, archive.read(name)) for name in archive.namelist()]
    loss = tab.comparison.models["srt"].central_bank.network().expected_systemic_loss()
    for system in load(*pair), load(saved(tab, what="graphml", tax="srt")):
        assert system.expected_systemic_loss() == pytest.approx(loss, rel=1e-9)


@pytest.mark.parametrize("name", [name for name, field in FIELDS.items() if field.high])
def test_the_ends_of_every_range_can_be_shown(name):
    for value in FIELDS[name].low, FIELDS[name].high:
        tab = Tab(
            f"n_workers=130&n_firms=20&credit_applications=2&shop_visits=1&step=3&{name}={value}"
        )
        for screen in tab.answer("advance", steps=4), tab.answer("view", view="desk"):
            assert not (screen["notice"] or tab.settings.errors)
            json.dumps(screen, allow_nan=False)  # a browser cannot read NaN


def test_fewer_banks_drop_a_choice_of_bank_that_no_longer_exists():
    tab = opened("step=2")
    tab.answer("focus", tax="srt", bank=19)
    tab.answer("borrower", bank=19)
    assert tab.answer("set", name="n_banks", text="6")["bank"] is None
    assert tab.answer("view", view="desk")["desk"]["borrower"] < 6


def test_the_page_outlives_a_failure(monkeypatch):
    tab = opened("step=2")
    with monkeypatch.context() as broken:
        broken.setattr(CrisisModel, "firms_plan", lambda _: 1 / 0)
        assert "division by zero" in tab.answer("advance")["notice"]
    screen = tab.answer("reset")
    assert (len(screen["panels"]), screen["notice"]) == (3, "")


def test_nothing_keeps_the_economies_of_a_closed_or_reset_tab():
    tab = opened("step=2")
    models = [weakref.ref(model) for model in tab.comparison.models.values()]
    tab.answer("reset")
    gc.collect()
    assert [model() for model in models] == [None] * 3
    models = [weakref.ref(model) for model in tab.comparison.models.values()]
    tab.close()
    del tab
    gc.collect()
    assert [model() for model in models] == [None] * 3
