"""Advice must work. Each case meets a message, does as it says, and gets the right value.

Advice is written as the message has it. <Angle brackets> are what the user adds, and a leading "no"
takes an option away. The last test finds every place in the source that names an option.
"""
# ruff: noqa: E501 (a case is easiest to read on one line)

import argparse
import ast
import contextlib
import functools
import io
import json
import math
import re
import shlex
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import pytest
from uploads import BANKS, CHAIN, LOANS, read

import crisis_abm
from crisis_abm.analysis import BankingSystem
from crisis_abm.cli import data_options
from crisis_abm.errors import InputError
from crisis_abm.files import options

PACKAGE = Path(crisis_abm.__file__).parent
OF_STRESS_TESTS = ("scenarios", "holdings", "markets")  # `data_options.read` does not open these
SOURCES = [
    *(path for path in (PACKAGE / "files").rglob("*.py") if path.stem not in OF_STRESS_TESTS),
    *(
        PACKAGE / "analysis" / f"{name}.py"
        for name in ("loading", "assembly", "estimate", "layers")
    ),
]
SPELLERS = ("option", "column_option", "where_option", "spelled")

OWE, LEND = "--direction borrower-to-lender", "--direction lender-to-borrower"
MATRIX = ",Ash,Bay,Cob\nAsh,0,4,0\nBay,0,0,5\nCob,0,0,0"
TURNED = "borrower,lender,amount\nBay,Ash,4\nCob,Bay,5"
THOUSANDFOLD = LOANS.replace("4", "4000").replace("5", "5000")
WITH_TOTALS = (
    "bank,capital,interbank_assets,interbank_liabilities\nAsh,10,0,4\nBay,10,4,5\nCob,10,5,0"
)
# Ash owes Bay 4 and Cob 5, the only network with these totals: 0.0025 × (0.4 × 4 + 0.5 × 5).
TOTALS = "bank,capital,interbank_assets,interbank_liabilities\nAsh,10,0,9\nBay,10,4,0\nCob,10,5,0"
STAR = pytest.approx(0.01025)
PANEL = "year,borrower,lender,amount\n2030,Ash,Bay,9\n2031,Ash,Bay,4\n2031,Bay,Cob,5"
LONG = "bank,a,b,x,y\n" + "".join(
    f"{bank},capital,k,10,3\n{bank},other,m,7,5\n" for bank in ("Ash", "Bay", "Cob")
)
GRAPH = json.dumps({"direction": "borrower-to-lender", "edges": [{"source": "Ash", "target": "Bay", "weight": 4}, {"source": "Bay", "target": "Cob", "weight": 5}]})  # fmt: skip


def zipped(**files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return file.getvalue()


def banks_with(headings, *cells):
    return f"bank,{headings}\n" + "".join(
        f"{bank},{row}\n" for bank, row in zip(("Ash", "Bay", "Cob"), cells * 3, strict=False)
    )


class Case(NamedTuple):
    loans: Any
    banks: Any
    given: str
    advice: str  # ";" parts the advice of successive messages, and "+" that of one
    right: Any = CHAIN


CASES = [Case(*case) for case in [
    # Direction
    (MATRIX, BANKS, "", OWE),
    (TURNED.replace("borrower,lender", "from,to"), BANKS, "", LEND),
    ("lender" + MATRIX, BANKS, "", "--direction <borrower-to-lender>"),
    ("borrower" + MATRIX, BANKS, LEND, f"no {LEND}"),
    (MATRIX, BANKS, LEND, "no --direction + --direction <borrower-to-lender>"),
    (GRAPH, BANKS, LEND, "no --direction"),
    (LOANS, BANKS, LEND, "no --direction"),
    ("from,to,type,weight\nAsh,Bay,Undirected,4\nBay,Cob,Undirected,5", BANKS, "", "--direction <borrower-to-lender>"),
    ("from,to,type,weight\nAsh,Bay,Undirected,4\nBay,Cob,Undirected,5", BANKS, LEND, "--direction <borrower-to-lender>"),
    ("borrower,lender,amount,side\nAsh,Bay,4,buy\nCob,Bay,-5,sell", BANKS, "", "--reverse-negative"),
    ("borrower,lender,amount,side\nAsh,Bay,4,buy\nBay,Cob,5,buy\nBay,Ash,4,sell", BANKS, "", "--where <side=buy>"),
    (LOANS + "Ash,Cob,-1", BANKS, "--reverse-negative --drop-invalid", "no --reverse-negative"),
    # The books
    (MATRIX, WITH_TOTALS, LEND, OWE),
    ("lender" + MATRIX, WITH_TOTALS, "", OWE),
    (TURNED, WITH_TOTALS, "", '--borrower-column "lender" --lender-column "borrower"'),
    ("Bay,Ash,4\nCob,Bay,5", WITH_TOTALS, "--by-position", '--borrower-column "2" --lender-column "1"'),
    (THOUSANDFOLD, WITH_TOTALS, "", "--amount-scale 0.001"),
    (THOUSANDFOLD, WITH_TOTALS, "--amount-scale 1000", "--amount-scale 0.001"),
    (LOANS + "Ash,Dun,20", banks_with("capital,total_assets", "10,100") + "Dun,4,18", "", "--drop-invalid"),
    # Units and numbers
    (THOUSANDFOLD.replace("amount", "Amount (€M)"), BANKS.replace("capital", "Capital (€B)"), "", "--amount-scale 0.001"),
    (LOANS.replace("4", "400").replace("5", "500").replace("amount", "Amount (JPY million)"), BANKS.replace("capital", "Capital (JPY 100 million)"), "", "--amount-scale 0.01"),
    (THOUSANDFOLD, BANKS, "", "--amount-scale 0.001"),
    ("borrower,lender,Amount (USD m)\nAsh,Bay,8000\nBay,Cob,10000", BANKS.replace("capital", "Capital (GBP bn)"), "", "--amount-scale <0.0005>"),
    (LOANS, BANKS, "--amount-scale 2", "no --amount-scale"),
    (LOANS, BANKS, "--amount-scale 0", "--amount-scale <1>"),
    ("borrower,lender,amount,ccy\nAsh,Bay,4,EUR\nBay,Cob,5,EUR\nAsh,Cob,900,JPY", BANKS, "", "--where <ccy=EUR>"),
    ("borrower;lender;amount\nAsh;Bay;4.000\nBay;Cob;5.000", BANKS, "", "--decimal point"),
    ("borrower;lender;amount\nAsh;Bay;4,000\nBay;Cob;5,000", BANKS, "", "--decimal comma"),
    # Ash, Bay and Cob lend 4, 9 and 5. The defaults cost 0.5 × 9 + 0.2 × 5, 0.4 × 4 + 0.5 × 5 and 0.58 × 9 + 0.2 × 4.
    (LOANS + "Bay,Ash,4\nCob,Bay,5", BANKS, "", "--gross", pytest.approx(0.0025 * (5.5 + 4.1 + 6.02))),
    # Text and sheets
    (LOANS.replace("Bay", "Łódź").encode("cp1250"), BANKS.replace("Bay", "Łódź"), "", "--encoding <cp1250>"),
    (LOANS.replace("Bay", "Łódź").encode("cp1250"), BANKS.replace("Bay", "Łódź"), "--encoding ascii", "--encoding <cp1250>"),
    (LOANS.replace("Ash", "Łódź").encode("cp1250"), BANKS.replace("Ash", "Łódź"), "", "--encoding <cp1250>"),
    (LOANS.replace("Bay", "Bäy").encode("cp1252"), BANKS.replace("Bay", "Bäy"), "--encoding western", "no --encoding western"),
    (LOANS, BANKS, "--encoding cp1250", "no --encoding"),
    (zipped(old=TURNED, new=LOANS), BANKS, "", "--exposures-sheet <new>"),
    (zipped(A="90\n90\n90", K="10\n10\n10", L="0,4,0\n0,0,5\n0,0,0"), None, OWE, "--banks-sheet <K>; --by-position"),
    (LOANS, BANKS, "--banks-sheet x", "no --banks-sheet x"),
    # Position
    ("Ash,Bay,4\nBay,Cob,5", BANKS, "", "--by-position"),
    (LOANS, "Ash,10\nBay,10\nCob,10", "", "--by-position"),
    ("0,4,0\n0,0,5\n0,0,0", BANKS, OWE, "--by-position"),
    (zipped(L="0,4,0\n0,0,5\n0,0,0", K="10\n10\n10"), None, OWE, "--by-position"),
    ("Ash,10,0,18\nBay,10,4,0\nCob,10,5,0", None, "--reconstruct", "--by-position; --rescale", STAR),
    (LOANS, BANKS, "--by-position", "no --by-position"),
    # Columns
    ("borrower,lender,x,y\nAsh,Bay,9,4\nBay,Cob,7,5", BANKS, "", "--amount-column <y>"),
    ("borrower,lender,weight,EAD\nAsh,Bay,9,4\nBay,Cob,7,5", BANKS, "", "--amount-column <EAD>"),
    ("lender,x,y,amount\nBay,Cob,Ash,4\nCob,Ash,Bay,5", BANKS, "", "--borrower-column <y>"),
    ("id,key,amount\nAsh,Bay,4\nBay,Cob,5", BANKS, "", "--borrower-column <id> + --lender-column <key>"),
    ("borrower,lender,amount\n1,2,4\n2,3,5", "id,code,capital\n3,1,99\n1,2,10\n2,3,10", "", "--bank-column <code>"),
    (LOANS, banks_with("Tier 2 capital,T1", "2,10"), "", "--capital-column <T1>"),
    (LOANS, banks_with("Equity,T1", "20,10"), "", "--capital-column <T1>"),
    (LOANS, banks_with("total_assets,total_liabilities,T1", "120,100,10"), "", "--capital-column <T1>"),
    (LOANS, banks_with("capital,pd_1y", "10,0.025"), "", "--default-probability-column <pd_1y>", pytest.approx(0.1275)),
    (LOANS, banks_with("capital,value", "10,1", "10,"), "", "--economic-value-column <none>"),
    (LOANS, BANKS, "--interbank-assets-column x", "no --interbank-assets-column"),
    (LOANS, LONG.replace(",x,", ",value,").replace("10,3", "3,10"), "", "--item-value-column <y>"),
    (LOANS, "bank,a,b,value\n" + "".join(f"{bank},capital,other,3\n{bank},other,capital,10\n" for bank in ("Ash", "Bay", "Cob")), "", "--item-column <b>"),
    (LOANS, "bank,area,item,value\n" + "".join(f"{bank},Total,capital,30\n{bank},Home,capital,10\n{bank},Total,x,1\n{bank},Home,x,1\n" for bank in ("Ash", "Bay", "Cob")), "--item-column item", "--where <area=Home>"),
    # Rows
    (LOANS + "Ash,Cob,x", BANKS, "", "--drop-invalid"),
    (LOANS.replace("Ash", "Bay plc"), BANKS, "", "--fill-gaps"),
    (LOANS, banks_with("capital,pd", "10,", "10,0.0025"), "--drop-invalid", "--fill-gaps"),
    (LOANS, BANKS + "Dun,30", "", "--keep-sums"),
    ("borrower,lender,amount\nAsh,Bay,4\nAsh,Cob,5\nDun,Bay,4\nDun,Cob,5", BANKS, "--fill-gaps", "--keep-sums", pytest.approx(2 * 0.0025 * (0.4 * 8 + 0.5 * 10))),
    ("kind,borrower,lender,amount\nloan,Ash,Bay,4\nloan,Bay,Cob,5\nswap,Ash,Bay,7", BANKS, "", '--where "kind=loan"'),
    ("kind,borrower,lender,amount\nloan,Ash,Bay,4\nloan,Bay,Cob,5\nswap,Ash,Bay,7", BANKS, "", "--where <kind=loan>"),
    (LOANS, banks_with("capital,land", "10,DE", "10,DE", "10,FR"), "--where land=DE", "no --where"),
    (LOANS, banks_with("capital,land", "10,DE"), "--where land=FR", 'no --where "land=FR"'),
    (LOANS, BANKS, "--where land=FR", "no --where"),
    (LOANS, banks_with("capital,land", "10,DE"), "--where land", "no --where + --where <land=DE>"),
    # Periods
    (PANEL, BANKS, "", "--period 2031"),
    (PANEL, BANKS, "", "--period <2031>"),
    (PANEL, BANKS, "", "--by-period"),
    (PANEL, BANKS, "--period 2040", "no --period 2040 + --period <2031>"),
    (PANEL, BANKS, "--period 2031 --by-period", "no --by-period"),
    (PANEL, BANKS, "--period 2031 --by-period", "no --period"),
    (PANEL.replace("year", "wave").replace("203", "w"), BANKS, "--period w1", "--period-column <wave>"),
    (PANEL, BANKS, "--by-period --layer loans", "--period <2031> + no <--by-period> + no <--layer>"),
    # Totals
    (TOTALS, None, "", "--reconstruct", STAR),
    (TOTALS, BANKS, "", "--reconstruct", STAR),
    ("bank,x,y\nAsh,0,9\nBay,4,0\nCob,5,0", BANKS, "", "--reconstruct", STAR),
    ("bank,x,y\nAsh,9,0\nBay,0,4\nCob,0,5", BANKS, "--reconstruct", "--interbank-assets-column <y> + --interbank-liabilities-column <x>", STAR),
    (banks_with("capital,assets,liabilities,x,y", "10,50,40,0,18", "10,60,50,4,0", "10,70,60,5,0"), None, "--reconstruct", "--interbank-assets-column <x> + --interbank-liabilities-column <y>; --rescale", STAR),
    (banks_with("capital,interbank_assets,size", "10,0,70", "10,4,0", "10,5,0"), None, "--reconstruct", "--interbank-liabilities-column <size> + --rescale", STAR),
    (banks_with("capital,interbank_assets,debts,x", "10,0,0,9", "10,4,0,0", "10,5,0,0"), None, "--reconstruct", "--interbank-liabilities-column <x>", STAR),
    (TOTALS, None, "--rescale", "--reconstruct", STAR),
    (TOTALS.replace("0,9", "0,18"), None, "--reconstruct --rescale", "no --rescale; --rescale", STAR),
    (TOTALS, None, f"--reconstruct {OWE}", "no --direction", STAR),
    (TOTALS, None, "--reconstruct --reverse-negative", "no --reverse-negative", STAR),
    (TOTALS, None, "--reconstruct --draws 2", "--method fitness", STAR),
    (TOTALS, None, "--reconstruct --draws 2", "no --draws", STAR),
    (TOTALS, None, "--method minimum-density --links 2 --draws 2", "--method fitness", STAR),
    (TOTALS, None, "--method fitness --links 9 --draws 2", "--links <2>", STAR),
    (TOTALS, None, "--method fitness --draws 2", "--links <2> + --draws 2 + --seed 0", STAR),
    (LOANS, BANKS, "--known loans", "no --known"),
    # Layers
    (LOANS, BANKS, "--layer loans --known loans", "no --layer + no --known"),
    (LOANS, banks_with("external_assets,external_liabilities", "64,50", "61,50", "55,50"), "--layer loans", "no --layer"),
]]  # fmt: skip


def run(arguments):
    """What the commands say of these arguments, and the expected loss unless they refuse."""
    parser = argparse.ArgumentParser()
    parser.add_argument("--by-period", action="store_true")
    data_options.add_arguments(parser, ["table"])
    with options.spelled_as_flags(), contextlib.redirect_stderr(said := io.StringIO()):
        try:
            result = data_options.read(parser.parse_args(arguments))
        except InputError as error:
            return f"{said.getvalue()}\n{error}", None
    systems = [result] if isinstance(result, BankingSystem) else result.systems
    last = list(systems.values() if isinstance(systems, dict) else systems)[-1]
    return "\n".join(
        [said.getvalue(), *last.what_was_read().values()]
    ), last.expected_systemic_loss()


def without(arguments, flag):
    start = arguments.index(flag)
    has_value = start + 1 < len(arguments) and not arguments[start + 1].startswith("--")
    return arguments[:start] + arguments[start + 1 + has_value :]


@contextlib.contextmanager
def spellings():
    """Collect each option that is spelled for a message, with the line that asks for it."""
    found, original = set(), options.spelled

    def spelled(flag, keyword):
        frame = sys._getframe(1)
        while frame.f_code.co_name in SPELLERS:
            frame = frame.f_back
        found.add((Path(frame.f_code.co_filename), frame.f_lineno, flag))
        return original(flag, keyword)

    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith("crisis_abm.") and vars(module).get("spelled") is original:
                patch.setattr(module, "spelled", spelled)
        yield found


@functools.cache
def follow(number):
    """Follow the advice of a case. Returns the final loss, and the lines whose advice it was."""
    case, lines = CASES[number], set()
    files = {name: table for name, table in (("loans", case.loans), ("banks", case.banks)) if table}
    arguments = [*files, *shlex.split(case.given)]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, table in files.items():
            Path(name).write_bytes(table if isinstance(table, bytes) else table.encode())
        for step in case.advice.split("; "):
            with spellings() as found:
                message, _ = before = run(arguments)
            for advice in step.split(" + "):
                assert re.sub(r"^no | ?<.*>", "", advice) in message
                words = shlex.split(re.sub(r"^no |[<>]", "", advice))
                arguments = (
                    without(arguments, words[0]) if advice.startswith("no ") else arguments + words
                )
                lines |= {
                    (path, line)
                    for path, line, text in found
                    if text in message and {*text.split()} & {*words}
                }
        after = run(arguments)
    assert after != before
    return after[1], lines


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case.advice for case in CASES])
def test_following_the_advice_gives_the_right_value(number):
    assert follow(number)[0] == CASES[number].right


def test_a_hazard_rate_with_the_maturity_that_it_needs():
    with pytest.raises(InputError, match="needs maturity="):
        read().quote("Ash", 1, "Bay", hazard_rate=0.1)
    usual = read().quote("Ash", 1, "Bay")["tax"].item()
    tax = read().quote("Ash", 1, "Bay", hazard_rate=0.1, maturity=2)["tax"].item()
    assert tax == pytest.approx(usual * (1 - math.exp(-0.2)) / 0.0025)


def test_every_message_that_names_an_option_has_a_case():
    followed = set().union(*(follow(number)[1] for number in range(len(CASES))))
    lacking = []
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Assign | ast.AugAssign | ast.Expr | ast.Raise | ast.Return):
                names = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
                lines = {(path, line) for line in range(node.lineno, node.end_lineno + 1)}
                is_speller = path.name == "options.py" and isinstance(node, ast.Return)
                if names & {*SPELLERS} and not is_speller and not lines & followed:
                    lacking.append(f"{path.name}:{node.lineno}")
    assert not lacking
