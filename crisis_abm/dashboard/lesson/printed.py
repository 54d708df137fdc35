"""The student sheet and the teacher's key, as Markdown. batch/lesson.py writes them to docs/."""

from collections.abc import Iterable, Sequence
from string import ascii_lowercase

from crisis_abm.dashboard.lesson import contents
from crisis_abm.dashboard.lesson.step import Picture, Step

SERVER = "http://localhost:8765/"
NOTE = "<!-- Written by `python batch/lesson.py`, from crisis_abm/dashboard/lesson/. -->"


def sheet() -> str:
    """Return the questions, with the figures that each picture shows before the guess."""
    parts = [
        f"# {contents.TITLE}: student sheet",
        f"These are the questions of [the lesson]({SERVER}?lesson=1), which has their pictures. "
        "Mark your guess before you look at an answer.",
    ]
    for number, step in enumerate(contents.steps(), 1):
        options = "\n".join(f"- ☐ {_lettered(step, option)}" for option in step.options)
        parts += [f"## {number}. {step.title}", *step.text, *_figures(step.picture)]
        parts += [f"**{step.question}**", options]
    return _document(parts)


def key() -> str:
    """Return each question's answer, with the reasons that the page gives."""
    parts = [
        f"# {contents.TITLE}: teacher's key",
        "These answer [the student sheet](classroom-sheet.md) of [the class](classroom.md).",
    ]
    for number, step in enumerate(contents.steps(), 1):
        links = [f"[In the lesson]({SERVER}?lesson={number})"]
        links += [f"[In the dashboard]({SERVER}?{step.link})"] if step.link else []
        answer = f"{step.question} **{_lettered(step, step.answer)}.**"
        parts += [f"## {number}. {step.title}", answer, *step.why, " · ".join(links)]
    summary = "\n".join(f"- {point}" for point in contents.SUMMARY)
    return _document([*parts, "## In short", summary, contents.SOURCE])


def _lettered(step: Step, option: str) -> str:
    return f"({ascii_lowercase[step.options.index(option)]}) {option}"


def _figures(picture: Picture) -> list[str]:
    """What the question needs of its picture. Of twenty banks and of a chart, the text says it."""
    rows: Iterable[Sequence[object]]
    match picture:
        case {"kind": "banks", "names": names, "debts": debts} if len(names) <= 3:
            rows = ([names[i], names[j], f"{amount:g}"] for i, j, amount in debts)
            return [_table(["Borrower", "Lender", "Debt, in coins"], rows)]
        case {"kind": "comparison", "rings": rings, "measures": measures}:
            rows = (
                [one["title"], *("?" if bar["is_hidden"] else bar["value"] for bar in one["bars"])]
                for one in measures
            )
            return [_table(["", *(ring["name"] for ring in rings)], rows)]
        case {"kind": "offers", "offers": offers}:
            rows = ([offer["name"], f"{offer['interest']:.3f}%", offer["risk"]] for offer in offers)
            return [_table(["Lender", "Interest", "Added risk, in coins"], rows)]
    return []


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _document(parts: list[str]) -> str:
    return "\n\n".join([*parts, NOTE]) + "\n"
