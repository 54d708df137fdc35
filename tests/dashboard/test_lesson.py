"""The answers in docs/classroom.md are what the dashboard shows."""

from pathlib import Path

from dashboard.tabs import opened

from crisis_abm.dashboard.settings import OPENING_SEED, OPENING_STEP
from crisis_abm.drawing.style import TAX_NAMES

LESSON = " ".join((Path(__file__).parents[2] / "docs/classroom.md").read_text("utf-8").split())


def effects(tab):
    _, *taxed = tab.answer("refresh")["panels"]
    notes = [[figure["note"].split()[0] for figure in panel["figures"][:2]] for panel in taxed]
    return [f"changes the expected loss by {loss} and the volume by {lent}" for loss, lent in notes]


def failures(tab):
    sheet = tab.answer("focus", tax="none", bank=14)["bank"]
    [doomed] = [creditor for creditor in sheet["creditors"] if creditor["is_fatal"]]
    equity = list(tab.model.banks)[doomed["bank"]].equity
    yield f"Bank {doomed['bank']} is owed {doomed['amount']} and has equity of {equity:.1f}."
    cascade = tab.answer("what_if")["panels"][0]["cascade"]
    *first, last = [str(bank) for [bank] in cascade["rounds"]]
    losses = cascade["scenes"][-1]["losses"]
    yield f"Banks {', '.join(first)} and {last} fall in that order, with losses of {losses}."

    riskiest = int(tab.model.central_bank.network().debtranks().argmax())
    debtrank = tab.answer("focus", tax="none", bank=riskiest)["bank"]["debtrank"]
    others = tab.answer("what_if")["panels"][0]["cascade"]["scenes"][-1]["fallen"] - 1
    yield f"Bank {riskiest} has a DebtRank of {debtrank}, and takes {others} other banks"


def quotes(tab):
    tab.answer("view", view="desk")
    desk = tab.answer("borrower", bank=5)["desk"]
    yield "Bank {lender} wins without the tax and adds {added_risk:.2f}".format(
        **desk["without_tax"]
    )
    yield "bank {lender} wins with it and adds {added_risk:.2f}".format(**desk["with_tax"])
    yield "0.02 × {added_risk:.2f} on a loan of 5 is about {tax:.2%}".format(**desk["with_tax"])
    winner = tab.answer("borrower", bank=2)["desk"]["with_tax"]
    yield f"Bank {winner['lender']} lends, and the added risk is −{-winner['added_risk']:.2f}"
    tab.answer("view", view="economies")
    debtors = tab.answer("focus", tax="srt", bank=2)["bank"]["debtors"]
    assert winner["lender"] in [debtor["bank"] for debtor in debtors]


def crises(tab):
    for n_crises, tax, place in (
        (1, "none", "without a tax"),
        (2, "srt", "under the systemic risk tax"),
    ):
        while tab.comparison.n_crises < n_crises and tab.comparison.running:
            tab.answer("advance", steps=100)
        cascade = tab.answer("focus", tax=tax)["panels"][0]["cascade"]
        outcome = "{fallen} banks fell, with losses of {losses}".format(**cascade["scenes"][-1])
        yield f"in step {tab.comparison.step} {place}, where {outcome}"
        if tax == "none":
            yield cascade["cause"]


def many_runs(tab, jobs):
    def measures():
        tab.answer("start_runs", text="40")
        jobs.finish()
        return [m["taxes"] for m in tab.answer("view", view="runs")["runs"]["measures"]]

    _, net, volume = measures()
    tab.answer("set", name="net_cascades", text="false")
    _, gross, _ = measures()
    for tax, name in TAX_NAMES.items():
        yield f"| {name} | {volume[tax]['mean']} | {net[tax]['mean']} | {gross[tax]['mean']} |"


def test_the_lessons_answers_are_true(jobs):
    answers = [
        f"seed {OPENING_SEED} at step {OPENING_STEP}",
        *effects(opened()),
        *failures(opened()),
        *quotes(opened()),
        *crises(opened()),
        *effects(opened("ftt_rate=0.01&zeta=1")),
        *many_runs(opened(), jobs),
    ]
    assert [answer for answer in answers if answer not in LESSON] == []
