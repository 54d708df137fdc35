"""The answers in docs/classroom.md are what the dashboard shows."""

from pathlib import Path

from dashboard.tabs import ask, frame, frames, opened

from crisis_abm.dashboard.settings import OPENING_SEED, OPENING_STEP
from crisis_abm.drawing.style import TAX_NAMES

LESSON = " ".join((Path(__file__).parents[2] / "docs/classroom.md").read_text("utf-8").split())


def effects(tab):
    base = frame(tab, "none")
    for taxed in frame(tab, "ftt"), frame(tab, "srt"):
        loss, lent = (f"{taxed[name] / base[name] - 1:+.0%}" for name in ("loss", "volume"))
        yield f"changes the expected loss by {loss} and the volume by {lent}".replace("-", "−")


def failures(tab):
    shown = frame(tab, "none")
    [doomed] = [lender for borrower, lender in shown["fatal"] if borrower == 14]
    owed, equity = shown["owed"][14][doomed] / 10, shown["books"]["equity"][doomed] / 10
    yield f"Bank {doomed} is owed {owed} and has equity of {equity}."
    cascade = ask(tab, "what_if", "none", step=OPENING_STEP, bank=14)["cascade"]
    *first, last = [str(bank) for [bank] in cascade["rounds"]]
    losses = cascade["scenes"][-1]["losses"]
    yield f"Banks {', '.join(first)} and {last} fall in that order, with losses of {losses}."

    debtrank = max(shown["debtrank"])
    riskiest = shown["debtrank"].index(debtrank)
    cascade = ask(tab, "what_if", "none", step=OPENING_STEP, bank=riskiest)["cascade"]
    others = cascade["scenes"][-1]["fallen"] - 1
    yield f"Bank {riskiest} has a DebtRank of {debtrank:.2f}, and takes {others} other banks"


def quotes(tab):
    desk = ask(tab, "desk", "srt", step=OPENING_STEP, bank=5)
    yield "Bank {lender} wins without the tax and adds {added_risk:.2f}".format(
        **desk["without_tax"]
    )
    yield "bank {lender} wins with it and adds {added_risk:.2f}".format(**desk["with_tax"])
    yield "0.02 × {added_risk:.2f} on a loan of 5 is about {tax:.2%}".format(**desk["with_tax"])
    winner = ask(tab, "desk", "srt", step=OPENING_STEP, bank=2)["with_tax"]
    yield f"Bank {winner['lender']} lends, and the added risk is −{-winner['added_risk']:.2f}"
    assert frame(tab, "srt")["owed"][winner["lender"]][2] > 0


def crises(tab):
    for tax, place in ("none", "without a tax"), ("srt", "under the systemic risk tax"):
        *before, last = frames(tab, tax)
        outcome = "{fallen} banks fell, with losses of {losses}"
        yield f"in step {len(before)} {place}, where {outcome}".format(
            **last["cascade"]["scenes"][-1]
        )
        if tax == "none":
            yield last["cascade"]["cause"]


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
