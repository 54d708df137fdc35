"""What a tab shows is what the model does."""

import base64
import gc
import io
import json
import threading
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
from dashboard.tabs import ask, frame, frames, opened, unpack

from crisis_abm import CrisisModel
from crisis_abm.analysis import Upload, load
from crisis_abm.dashboard.controls.economy import Economy
from crisis_abm.dashboard.controls.settings import FIELDS
from crisis_abm.dashboard.runs import questions, recordings
from crisis_abm.dashboard.session import start_up
from crisis_abm.dashboard.views import cascades, stages
from crisis_abm.dashboard.widget import Connection
from crisis_abm.datacollection import bank_columns
from crisis_abm.parameters import TAXES
from crisis_abm.risk import ExposureNetwork


@pytest.fixture
def library(monkeypatch):
    """An empty one, with room for about two runs."""
    monkeypatch.setattr(questions, "library", recordings.Library(4_000_000))
    return questions.library


def run(steps, seed, **arguments):
    model = CrisisModel(run_seed=seed, **arguments)
    for _ in range(steps):
        model.step()
    return model


def saved(tab, **request):
    file = tab.answer("download", **request)["download"]
    return Upload(file["name"], base64.b64decode(file["base64"]))


def test_the_three_economies_are_the_models_own_runs():
    tab = opened("seed=3&zeta=0.1&ftt_rate=0.001")
    series = pd.read_csv(io.BytesIO(saved(tab, what="series", step=20).content))
    for tax in TAXES:
        model = CrisisModel(
            tax, run_seed=3, zeta=0.1, ftt_rate=0.001, max_steps=20, collect_risk=True
        )
        model.run_model()
        shown = series[series["tax"] == tax].drop(columns="tax").reset_index(drop=True)
        pd.testing.assert_frame_equal(shown, model.datacollector.get_model_vars_dataframe())


@pytest.mark.parametrize(
    ("policy", "arguments"),
    [
        ("srt-gross&panel3.zeta=0.1", {"tax": "srt", "zeta": 0.1, "net_risk": False}),
        ("concentration", {"tax": "concentration"}),
        ("srt-concentration&kappa=0.1", {"tax": "srt+concentration", "kappa": 0.1}),
        ("limit", {"exposure_limit": 0.25}),
        ("capital&panel3.capital_ratio=0.2", {"capital_ratio": 0.2}),
        ("surcharge", {"capital_ratio": 0.105, "surcharge_scale": 1}),
    ],
)
@pytest.mark.parametrize("start", [1, 6])
def test_a_panel_runs_its_policy_from_the_chosen_step(policy, arguments, start):
    tab, label = opened(f"seed=3&panel3={policy}&panel3.from={start}"), policy.partition("&")[0]
    model = run(start - 1, 3)
    for name, value in arguments.items():
        setattr(model, name, value)
    while model.steps < 12:
        model.step()
    shown, untaxed = frames(tab, label, 12), frames(tab, "none", 12)
    assert shown[12]["equity"] == model.ledger.banks["equity"].sum() != untaxed[12]["equity"]
    assert shown[:start] == untaxed[:start]


@pytest.mark.parametrize("net", [True, False])
def test_a_frame_shows_the_risk_under_the_law_in_force(net):
    tab = opened(f"net_cascades={net}")
    shown, model = frame(tab, "srt", 40), run(40, 102, tax="srt")
    banks, owed = model.ledger.banks, model.ledger.interbank_loans["principal"]
    network = ExposureNetwork(owed, banks["equity"], banks["default_probability"], net=net)
    assert shown["loss"] == network.expected_systemic_loss()
    assert shown["debtrank"] == pytest.approx(network.debtranks(), abs=5e-5)
    debts = np.maximum(owed - owed.T, 0) if net else owed
    assert np.array(shown["owed"]) / 10 == pytest.approx(debts, abs=0.05)
    sizes, _ = network.cascades()
    assert shown["worst"] == [sizes.argmax(), sizes.max()]
    heading = tab.answer("refresh")["economies"][2]
    assert "net debts" in heading["caption"] + heading["mismatch"]
    assert heading["mismatch"].endswith("honours gross ones.") != net


def test_debts_too_large_for_two_bytes_arrive_whole():
    shown = frame(opened("initial_equity=300&wage=300&net_cascades=false"), "none", 1)
    owed = run(1, 102, initial_equity=300, wage=300).ledger.interbank_loans["principal"]
    assert np.max(shown["owed"]) > 2**16
    assert np.array(shown["owed"]) / 10 == pytest.approx(owed, abs=0.05)


def test_no_debt_is_fatal_to_a_bank_that_has_already_failed():
    shown = frame(opened(), "none", 87)
    assert shown["capital"][5] < 0 < sum(debts[5] for debts in shown["owed"])
    lenders = {lender for _, lender in shown["fatal"]}
    assert lenders
    assert 5 not in lenders


def test_the_worst_cascade_is_the_worst_what_if_also_with_recovery():
    tab = opened("net_cascades=false&recovery_rate=0.2")
    answers = [ask(tab, "what_if", "none", step=50, bank=bank) for bank in range(20)]
    sizes = [answer["cascade"]["scenes"][-1]["fallen"] for answer in answers]
    assert frame(tab, "none", 50)["worst"] == [np.argmax(sizes), max(sizes)]
    assert 1 < max(sizes) < frame(opened("net_cascades=false"), "none", 50)["worst"][1]


def test_questions_go_by_the_step_asked_in_any_order_and_leave_the_run_untouched(library):
    tab = opened("seed=4&initial_equity=40&panel3.from=129")
    before = frames(tab, "srt", 140)
    for step in 135, 130, 130, 20, 128, 140:  # on both sides of a checkpoint
        ask(tab, "what_if", "srt", step=step, bank=2)
        model = run(min(step, 128), 4, initial_equity=40)
        while model.steps < step:
            model.tax = "srt"
            model.step()
        offers = ask(tab, "desk", "srt", step=step, bank=2, amount="7,5")["offers"]
        assert {offer["lender"]: offer["total"] for offer in offers} == {
            lender: model.central_bank.quote(2, lender, 7.5).total_rate
            for lender in range(20)
            if lender != 2
        }
    assert frames(tab, "srt", 170)[:141] == before


@pytest.mark.parametrize(("net", "rounds"), [(True, [(0,), (1,)]), (False, [(0,), (1, 2)])])
def test_what_if_follows_the_models_cascade(net, rounds):
    model = CrisisModel(run_seed=0, initial_equity=10, net_cascades=net)
    owed = model.ledger.interbank_loans["principal"]
    owed[0, 1], owed[0, 2], owed[2, 0], owed[1, 3] = 11, 12, 5, 4
    crisis = cascades.what_if(model, 0)
    assert list(crisis.rounds) == rounds
    scenes = cascades.replay(crisis, is_real=False)["scenes"]
    assert [scene["losses"] for scene in scenes] == (
        ["18.0", "18.0", "22.0"] if net else ["23.0", "23.0", "32.0"]
    )


def test_the_books_are_the_models_and_balance_also_after_a_crisis(contagion):
    shown = frames(opened(f"seed={contagion.run_seed}"), "none")[-1]
    books, columns = shown["books"], bank_columns(contagion)
    total = books.pop("total")
    for name, amounts in books.items():
        assert np.array(amounts) / 10 == pytest.approx(columns[name], abs=0.05)
    owing = np.sum([columns[name] for name in ("deposits", "interbank_debts", "equity")], axis=0)
    assert np.array(total) / 10 == pytest.approx(owing, abs=0.05)
    assert shown["cascade"]["rounds"] == list(map(list, contagion.crisis.rounds))


def test_seven_stages_make_a_step_and_each_says_what_it_did():
    tab = opened("panel3.from=6")
    shown = unpack(ask(tab, "stages", "srt", step=6)["frames"])
    captions = [stage.pop("caption") for stage in shown]
    for stage, caption in zip(CrisisModel.STAGES, captions, strict=True):
        assert caption != f"{stages.title(stage)}."
    assert shown[-1] == frame(tab, "srt", 6)

    model = run(5, 102)
    model.tax = "srt"
    model.step_stage(), model.step_stage()
    assert f"borrowed {model.ledger.economy['volume'].item():,.1f} from" in captions[1]
    offer = ask(tab, "desk", "srt", step=6, stage=2, bank=0)["with_tax"]
    assert offer["total"] == model.central_bank.quote(0, offer["lender"], 5).total_rate


def test_the_cheapest_lender_that_may_lend_wins_at_the_desk():
    switches = {}
    for label, arguments in {
        "ftt": {"tax": "ftt"},
        "srt": {"tax": "srt"},
        "limit": {"exposure_limit": 0.25},
    }.items():
        tab, model, switches[label] = opened("panel1=limit"), run(20, 102, **arguments), 0
        for borrower in range(20):
            desk = ask(tab, "desk", label, step=20, bank=borrower, amount="4")
            able = [b.index for b in model.banks if b.cash >= 4 and b.index != borrower]
            quotes = {n: model.central_bank.quote(borrower, n, 4) for n in able}
            totals = {n: quote.total_rate for n, quote in quotes.items() if quote.max_amount >= 4}
            assert desk["with_tax"]["is_allowed"] == bool(totals)
            if totals:
                assert desk["with_tax"]["lender"] == min(totals, key=totals.get)
            switches[label] += desk["with_tax"] != desk["without_tax"]
    assert switches["ftt"] == 0 < min(switches["srt"], switches["limit"])


def test_the_desk_of_a_failed_economy_is_closed_but_not_before(contagion):
    tab, step = opened(f"seed={contagion.run_seed}"), contagion.steps
    assert f"failed in step {step}" in ask(tab, "desk", "none", step=step + 9)["closed"]
    assert len(ask(tab, "desk", "none", step=step - 1)["offers"]) == 19


def test_a_downloaded_network_loads_with_the_models_own_numbers():
    tab = opened()
    with zipfile.ZipFile(io.BytesIO(saved(tab, what="csv", tax="srt", step=20).content)) as archive:
        pair = [Upload(name, archive.read(name)) for name in archive.namelist()]
    loss = frame(tab, "srt", 20)["loss"]
    for system in load(*pair), load(saved(tab, what="graphml", tax="srt", step=20)):
        assert system.expected_systemic_loss() == pytest.approx(loss, rel=1e-9)


@pytest.mark.parametrize("name", [name for name, field in FIELDS.items() if field.high])
def test_the_ends_of_every_range_can_be_shown(name):
    for value in FIELDS[name].low, FIELDS[name].high:
        small = "n_workers=130&n_firms=20&credit_applications=2&shop_visits=1&max_steps=3"
        tab = opened(f"{small}&panel1=concentration&{name}={value}")
        assert not tab.settings.errors
        for label in tab.settings.economies():
            assert frames(tab, label, 3)
            json.dumps(ask(tab, "desk", label, step=3), allow_nan=False)  # a browser has no NaN


def test_tabs_on_one_run_compute_it_once_and_keep_their_own_settings(library, monkeypatch):
    steps, step = [], Economy.step
    monkeypatch.setattr(Economy, "step", lambda *arguments: steps.append(step(*arguments)))
    tabs, seen = [opened(f"max_steps=40&zeta={zeta}") for zeta in (0.1, 0.2, 0.3, 0.4)], []
    threads = [threading.Thread(target=lambda t=t: seen.append(frames(t, "none"))) for t in tabs]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (len(steps), seen) == (40, [seen[0]] * 4)

    tabs[0].answer("set", name="seed", text="5")
    assert frames(tabs[0], "none") != seen[0] == frames(tabs[1], "none")


def test_the_library_stays_within_its_bytes_and_remakes_what_it_dropped(library):
    first = frames(opened("seed=0"), "none", 40)
    tracemalloc.start()
    try:
        for seed in range(1, 9):
            frames(opened(f"seed={seed}"), "none", 1)
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 1_000_000 < held <= library.n_bytes <= 4_000_000
    assert frames(opened("seed=0"), "none", 40) == first


def test_the_page_outlives_a_failure(library, monkeypatch):
    tab = opened("max_steps=3")
    key = tab.settings.economies()["none"].key
    with monkeypatch.context() as broken:
        broken.setattr(CrisisModel, "loans_are_repaid", lambda _: 1 / 0)
        assert "division by zero" in tab.answer("piece", run=key, number=0)["fault"]
    assert frames(tab, "none")[-1]["equity"] == run(3, 102).ledger.banks["equity"].sum()


@pytest.mark.parametrize(
    ("action", "details", "fault"),
    [
        ("close", {}, "no action 'close'"),
        ("piece", {"number": -1}, "piece must be"),
        ("piece", {"number": 1}, "has no piece 1"),
        ("piece", {"number": True}, "wrong kind"),
        ("piece", {"number": 0, "run": "another"}, "not one of this tab's"),
        ("desk", {"step": 10**9}, "step must be"),
        ("desk", {"step": 0, "stage": 2}, "step 0 has no stages"),
        ("what_if", {"step": 1, "bank": -1}, "bank must be"),
        ("what_if", {"step": 1}, "missing a required argument"),
        ("set", {"name": "tax", "text": "srt"}, "unknown parameter 'tax'"),
        ("set", {"name": "seed", "text": ["5"]}, "wrong kind"),
        ("open", {"query": "x" * 10_001}, "too long"),
        ("view", {"view": "sideways"}, "unknown view"),
        ("download", {"what": "secrets"}, "no file"),
        ("data", {"verb": "remove", "role": "third"}, "no file called third"),
        ("data", {"verb": "shock", "banks": [1], "distress": "1"}, "wrong kind"),
    ],
)
def test_a_bad_request_is_refused_without_a_traceback(action, details, fault, caplog):
    tab = opened("max_steps=3")
    if action in ("piece", "desk", "what_if"):
        details = {"run": tab.settings.economies()["none"].key} | details
    assert fault in tab.answer(action, **details)["fault"]
    assert not caplog.records


def test_a_request_that_comes_again_acts_once(monkeypatch):
    monkeypatch.setattr(start_up, "status", lambda: None)
    connection, request = Connection(), {"number": 1, "action": "new_seed", "details": {}}
    assert connection.answer(request) == connection.answer(request)
    assert "needs a number" in connection.answer(["new_seed"])
