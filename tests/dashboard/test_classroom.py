"""The answers in the teacher's key are what the links on the students' sheet show."""

import math
import re
from pathlib import Path
from urllib.parse import parse_qsl

from dashboard.tabs import ask, frame, opened

from crisis_abm.dashboard.challenge import judging, trial
from crisis_abm.dashboard.challenge.entries import YARDSTICKS, read_entry
from crisis_abm.dashboard.controls.settings import OPENING_SEED, OPENING_STEP
from crisis_abm.reporting.style import TAX_NAMES

GUIDE, SHEET, KEY = (
    " ".join((Path(__file__).parents[2] / f"docs/{name}.md").read_text("utf-8").split())
    for name in ("classroom", "classroom-sheet", "classroom-key")
)
LINKS = dict(re.findall(r"\[(\d\w?)\]\(http://localhost:8765/\?(.*?)\)", SHEET))
EXAMPLES = {
    "Too strong": {"ftt_rate": 0.01},
    "A charge": {"kappa": 0.01},
    "A limit": {"exposure_limit": 0.35, "net_risk": False},
}


def follow(exercise):
    """The tab, economy and bank that an exercise's link opens."""
    place = dict(parse_qsl(LINKS[exercise]))
    return opened(LINKS[exercise]), place.get("tax"), int(place.get("bank", -1))


def effects(exercise):
    tab, _, _ = follow(exercise)
    base, *others = (frame(tab, label) for label in tab.settings.economies())
    for other in others:
        loss, lent = (f"{other[name] / base[name] - 1:+.0%}" for name in ("loss", "volume"))
        yield f"changes the expected loss by {loss} and the volume by {lent}".replace("-", "−")


def a_cascade(exercise):
    tab, tax, bank = follow(exercise)
    shown = frame(tab, tax)
    [doomed] = [lender for borrower, lender in shown["fatal"] if borrower == bank]
    owed, equity = shown["owed"][bank][doomed] / 10, shown["books"]["equity"][doomed] / 10
    yield f"Bank {doomed} is owed {owed} and has equity of {equity}."
    cascade = ask(tab, "what_if", tax, step=OPENING_STEP, bank=bank)["cascade"]
    *first, last = [str(bank) for [bank] in cascade["rounds"]]
    losses = cascade["scenes"][-1]["losses"]
    yield f"Banks {', '.join(first)} and {last} fall in that order, with losses of {losses}."


def the_riskiest(exercise):
    tab, tax, bank = follow(exercise)
    debtranks = frame(tab, tax)["debtrank"]
    assert debtranks[bank] == max(debtranks)
    cascade = ask(tab, "what_if", tax, step=OPENING_STEP, bank=bank)["cascade"]
    others = cascade["scenes"][-1]["fallen"] - 1
    yield f"Bank {bank} has a DebtRank of {debtranks[bank]:.2f}, and takes {others} other banks"


def another_lender(exercise):
    tab, tax, bank = follow(exercise)
    desk = ask(tab, "desk", tax, step=OPENING_STEP, bank=bank)
    untaxed, taxed = desk["without_tax"], desk["with_tax"]
    yield "Bank {lender} wins without the tax and adds {added_risk:.2f}".format(**untaxed)
    yield "bank {lender} wins with it and adds {added_risk:.2f}".format(**taxed)
    yield "0.02 × {added_risk:.2f} on a loan of 5 is about {tax:.2%}".format(**taxed)


def the_same_lender(exercise):
    tab, tax, _ = follow(exercise)
    desks = [ask(tab, "desk", tax, step=OPENING_STEP, bank=bank) for bank in range(20)]
    assert all(desk["with_tax"] == desk["without_tax"] for desk in desks)
    yield f"No. Every offer rises by the same {desks[0]['with_tax']['tax']:.1%}"


def less_risk(exercise):
    tab, tax, bank = follow(exercise)
    winner = ask(tab, "desk", tax, step=OPENING_STEP, bank=bank)["with_tax"]
    assert frame(tab, tax)["owed"][winner["lender"]][bank] > 0
    yield f"Bank {winner['lender']} lends, and the added risk is −{-winner['added_risk']:.2f}"


def many_runs(exercise, jobs):
    tab, _, _ = follow(exercise)
    seeds = tab.answer("view", view="runs")["runs"]["seeds"]["text"]
    assert f"as {seeds} seeds run" in SHEET
    tab.answer("start_runs", text=seeds)
    jobs.finish()
    runs = tab.answer("view", view="runs")["runs"]
    _, size, volume = (measure["taxes"] for measure in runs["measures"])
    for tax, name in TAX_NAMES.items():
        share = runs["defaults"][tax].split()[0]
        yield f"| {name} | {share} | {size[tax]['mean']} | {volume[tax]['mean']} |"
    lent = runs["standings"][1]["taxes"]["srt"]
    yield f"the volume by {lent['own']['change']} on this seed, and by {lent['mean']} on average"


def test_each_exercises_answer_is_what_its_link_shows(jobs):
    answers = {
        "1": effects("1"),
        "2a": a_cascade("2a"),
        "2b": the_riskiest("2b"),
        "3a": another_lender("3a"),
        "3b": the_same_lender("3b"),
        "3c": less_risk("3c"),
        "4": many_runs("4", jobs),
        "5": effects("5"),
        "6": effects("6"),
        "7": effects("7"),
    }
    in_key = dict(re.findall(r"\*\*(\d\w?)\.\*\*(.*?)(?=\*\*\d|$)", KEY))
    assert answers.keys() == LINKS.keys() == in_key.keys()
    assert f"seed {OPENING_SEED} at step {OPENING_STEP}" in KEY
    assert [opened(link).answer("refresh")["link_faults"] for link in LINKS.values()] == [[]] * 10
    answers = [(exercise, answer) for exercise, found in answers.items() for answer in found]
    assert [pair for pair in answers if pair[1] not in in_key[pair[0]]] == []
    assert [answer for _, answer in answers if answer in SHEET] == []


def test_the_keys_example_of_a_game_is_true():
    entries = {name: read_entry(form) for name, form in EXAMPLES.items()}
    boards = []
    for is_net in True, False:
        economy = {"max_steps": trial.N_STEPS, "net_cascades": is_net}
        runs = {
            entry: [trial.run_seed(entry.arguments() | economy, seed) for seed in range(10)]
            for entry in (entries | YARDSTICKS).values()
        }
        boards.append({row["name"]: row for row in judging.board(entries, runs)})
    lines = [
        f"| {net['policy']} | {math.floor(100 * net['volume'])}% | {net['risk']:.0%} | "
        f"{boards[1][name]['risk']:.0%} |"
        for name, net in boards[0].items()
    ]
    assert [line for line in lines if line not in KEY] == []


def test_the_guide_has_45_minutes():
    assert sum(map(int, re.findall(r"\| (\d+) \| \d\. ", GUIDE))) == 45
