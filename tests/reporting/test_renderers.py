"""The renderers, on documents that are made up here."""

import io
import json
import os
import re
import subprocess
import sys

import pandas as pd
import pytest
from rich.cells import cell_len

from crisis_abm.analysis import load
from crisis_abm.cli import output
from crisis_abm.reporting import terminal
from crisis_abm.reporting.analysis import stress_figures
from crisis_abm.reporting.analysis.risk import risk_document
from crisis_abm.reporting.document import (
    Document,
    Facts,
    Figure,
    Notice,
    Only,
    Paragraph,
    Section,
    Sheet,
    text_table,
)
from crisis_abm.reporting.html import as_html

NAMES = ["[red]x[/red]", ":smile:", "三菱銀行", "<b>A (B)</b>", "A savings bank " * 6 + "plc"]
ROWS = [
    [name, *(f"{row}{n},345.6 ({row}{n}.1 to 9{row}{n}.2)" for n in range(6))]
    for row, name in enumerate(NAMES, 1)
]
WIDE = text_table(["Bank", *["A rather long heading"] * 6], ROWS, groups=["", *"NNNGGG"])
STYLES = re.compile(r"\x1b\[[0-9;]*m")


class Screen(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def on_screen(monkeypatch):
    def show(blocks, width, **environment):
        for name, value in ({"COLUMNS": str(width), "TERM": "xterm"} | environment).items():
            monkeypatch.setenv(name, value)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", screen := Screen())
            terminal.show(blocks)
        return screen.getvalue()

    for name in "NO_COLOR", "TTY_COMPATIBLE":
        monkeypatch.delenv(name, raising=False)
    return show


def test_piped_text_is_plain_whatever_the_environment_says(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("FORCE_COLOR", "1")
    rows = [["三菱", "1.5", "20"], ["\x1b[2J", "10.25", "3"], *[["C", "0", "0"]] * 2]
    table = text_table(["Bank", "Per step", "Worst"], rows, groups=["", "Net", "Net"], top=2)
    terminal.show([Facts({"Unit": "euros"}, "3 banks"), Section("Losses", "By bank.", [table])])
    assert capsys.readouterr().out.splitlines() == [
        "3 banks",
        "Unit: euros",
        "",
        "Losses. By bank.",
        "         ----- Net -----",
        "Bank     Per step  Worst",
        "三菱          1.5     20",
        r"\x1b[2J     10.25      3",
        "… and 2 more rows.",
    ]


def test_a_piped_row_is_one_line_however_wide():
    lines = terminal.as_text([WIDE]).splitlines()[2:]
    assert [re.split(" {2,}", line) for line in lines] == ROWS


@pytest.mark.parametrize("width", [60, 80, 120])
def test_a_screen_gets_every_number_whole_and_names_as_text(on_screen, width):
    shown = on_screen([WIDE], width)
    assert "\x1b[1m" in shown
    plain = STYLES.sub("", shown)
    assert max(map(cell_len, plain.splitlines())) <= width
    assert all(plain.count(cell) == 1 for row in ROWS for cell in row[1:])
    for name, *cells in ROWS[:4]:
        assert all(re.search(f"(?m)^{re.escape(name)} .*{re.escape(c)}", plain) for c in cells)


def test_a_range_stays_beside_its_value(on_screen):
    table = text_table(["", *["Loss", "(5% to 95%)"] * 4], [["A", *["12,345.6", "(1 to 2)"] * 4]])
    headings = [line for line in on_screen([table], 60).splitlines() if "%" in line]
    assert [(line.count("Loss"), line.count("(5%")) for line in headings] == [(2, 2), (2, 2)]


def test_no_color_is_obeyed(on_screen):
    assert "\x1b[33m" in on_screen([Notice("Mind")], 80)
    assert on_screen([Notice("Mind")], 80, NO_COLOR="1") == "Mind\n"


def test_a_page_has_the_same_cells_and_keeps_them_as_text():
    page = as_html(Document("<i>", lambda: [Section("<i>", "<i>", [WIDE, Notice("<i>", "<i>")])]))
    assert "<td>&lt;b&gt;A (B)&lt;/b&gt;</td>" in page
    assert '10,345.6<span class="interval">10.1–910.2</span>' in page
    assert '<th class="group" colspan="3">G</th>' in page
    assert "<i>" not in page.partition("<footer>")[0]


def test_a_format_computes_only_what_it_shows(capsys):
    def fail():
        raise AssertionError("computed for nothing")

    def for_the_page():
        yield fail()

    body = [Figure(fail, ""), Only("page", for_the_page()), Paragraph("Shown")]
    assert terminal.as_text(body) == "Shown"
    output.write(Document("", fail, lambda: {"a": 1}, fail), "json")
    assert json.loads(capsys.readouterr().out) == {"a": 1}
    sheet = Sheet(pd.DataFrame({"bank": ["=A"]}), remarks=[Notice("Mind")])
    output.write(Document("", fail, fail, lambda: sheet), "csv")
    assert capsys.readouterr() == ("bank\n'=A\n", "crisis-abm: warning: Mind\n")


@pytest.mark.parametrize("n_models", [5, 8])
def test_the_figures_have_room_for_further_stress_models(monkeypatch, n_models):
    titles = {f"m{n}": f"Model {n}" for n in range(n_models)}
    monkeypatch.setattr(stress_figures, "TITLES", titles)
    curve = pd.DataFrame({"contagion_loss": [0, 1], "defaults": [0, 2]})
    sweep = stress_figures.sweep_figure(pd.concat(dict.fromkeys(titles, curve)))
    assert [line.get_label() for line in sweep.axes[0].lines] == list(titles.values())
    bars = stress_figures.bars(dict.fromkeys(titles.values(), curve), "defaults", "")
    assert [axes.get_title() for axes in bars.axes] == list(titles.values())


@pytest.fixture
def files(tmp_path):
    (tmp_path / "l.csv").write_text("borrower,lender,amount\n三菱,Ærø,1\nÆrø,C,2\n", "utf-8")
    (tmp_path / "b.csv").write_text("bank,capital\n三菱,4\nÆrø,4\nC,4\n", "utf-8")
    return [tmp_path / "l.csv", tmp_path / "b.csv"]


def test_a_page_says_when_it_lists_only_the_first_rows(files):
    system = load(*files)
    assert "1 of 2 rows" in as_html(risk_document(system, top=1))
    assert "of 2 rows" not in as_html(risk_document(system, top=2))


def test_a_table_prints_on_a_legacy_code_page_without_the_drawing_libraries(files):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "crisis_abm", "risk", *files],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        encoding="cp1252",
        check=True,
    )
    assert re.search(r"(?m)^Ærø +0\.\d{4}", done.stdout)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "rich.cells" in imported
    assert not imported & {"matplotlib", "jinja2", "rich.console"}


@pytest.mark.skipif(os.name == "nt", reason="Windows has another error for a closed pipe")
def test_a_pipe_that_closes_early_gets_no_traceback(files):
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [sys.executable, "-m", "crisis_abm", "risk", *files],
        stdout=writing,
        stderr=subprocess.PIPE,
        check=False,
    )
    os.close(writing)
    assert done.returncode == 1
    assert b"BrokenPipe" not in done.stderr
