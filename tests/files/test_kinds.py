"""Each kind of file that invites a wrong number gives the right one, or names the cause.

Most hold the chain: Ash owes Bay 4, Bay owes Cob 5, and all have a capital of 10. By hand, Ash's
default costs 0.4 × 4 + 0.2 × 5 = 2.6 and Bay's 2.5, so the expected loss is 0.0025 × 5.1.
"""
# ruff: noqa: E501 (a case is easiest to read on one line)

import pandas as pd
import pytest
from uploads import BANKS, CHAIN, LOANS, ROWS_OWE, loss, read, said

from crisis_abm.analysis import reconstruct
from crisis_abm.errors import InputError

NUMBERED = "bank,capital\n1,10\n2,10\n3,10\n"
TOTALS = "bank,capital,interbank_assets,interbank_liabilities\n"
FOUR = "Ash,10,2,9\nBay,10,6,5\nCob,10,8,3\nDun,10,4,3\n"


def estimate_of_four():
    return loss(read(TOTALS + FOUR, None, reconstruct=True))


@pytest.mark.parametrize(
    ("loans", "banks", "options", "words"),
    [
        # Headings in other languages, or that say nothing
        ("Gläubiger;Schuldner;Betrag\nBay;Ash;4,0\nCob;Bay;5,0", BANKS, {}, '"Schuldner" as borr'),
        ("Sourceid,Targetid,Weights\n1,2,4\n2,3,5", NUMBERED.replace("bank,", "index,"), ROWS_OWE, '"index" as bank'),
        ("nr,kwota,kto,komu\n1,4,Ash,Bay\n2,5,Bay,Cob", BANKS, ROWS_OWE, '"kwota" was taken as'),
        ("lender,counterparty,amount\nBay,Ash,4\nCob,Bay,5", BANKS, {}, '"counterparty" as borr'),
        (LOANS, "银行,资本\nAsh,10\nBay,10\nCob,10", {}, '"资本" was taken as the capital'),
        ("Raport\nzrodlo,NBP\nkto,komu,ile\nAsh,Bay,4\nBay,Cob,5", BANKS, ROWS_OWE, '"ile" as'),
        # The id column holds the names in use
        ("borrower,lender,amount\n701,702,4\n702,703,5", "id,ref,capital\n1,701,10\n2,702,10\n3,703,10", {}, '"ref" as bank'),
        ("loan_id,borrower,lender,amount\n1,701,702,4\n2,702,703,2\n3,702,703,3", "id,bank_code,capital\n1,701,10\n2,702,10\n3,703,10", {}, '"bank_code" as bank'),
        ("borrower,lender,amount\n1,2,4\n2,3,5", "id,code,capital\n1,3,10\n2,1,10\n3,2,10", {}, "same names in another order"),
        ("borrower,lender,amount\n1.0,2.0,4\n2.0,3.0,5", NUMBERED, {}, ""),
        ("borrower,lender,amount\n1e+05,2,4\n2,3,5", "bank,capital\n100000,10\n2.0,10\n3.0,10", {}, ""),
        # A rival for the amount
        ("Source,Target,Id,Weight,EAD\nAsh,Bay,0,1,4\nBay,Cob,1,1,5", BANKS, ROWS_OWE, "1 on every"),
        ("from,to,weight,rate,kwota\nAsh,Bay,1.0,3,4\nBay,Cob,1.0,2,5", BANKS, ROWS_OWE, '"kwota"'),
        ("from,to,weight,EAD\nAsh,Bay,4,40\nBay,Cob,5,70", BANKS, ROWS_OWE, '"EAD" could be meant'),
        ("borrower,lender,loans,bonds\nAsh,Bay,4,2\nBay,Cob,5,3", BANKS, {}, '"bonds" could be meant'),
        ("borrower,lender,drawn,collateral_value\nAsh,Bay,4,2\nBay,Cob,5,3", BANKS, {}, '"drawn" was taken'),
        # Direction
        ("lender,Ash,Bay,Cob\nAsh,0,0,0\nBay,4,0,0\nCob,0,5,0", BANKS, {}, "each row lends"),
        ("Debtor \\ Creditor,Bay,Cob\nAsh,4,0\nBay,0,5", BANKS, {}, "each row owes"),
        ("lender,Bay,Cob\nborrower,,\nAsh,4,0\nBay,0,5", BANKS, {}, "each row owes"),
        ("lender,Bay,Cob\nAsh,4,0\nBay,0,5", BANKS, ROWS_OWE, "contradicts"),
        ("Source,Target,Type,Weight\nAsh,Bay,Undirected,4\nBay,Cob,Undirected,5", BANKS, ROWS_OWE, "undirected edges"),
        ("bank,borrowed_from,amount\nAsh,Bay,4\nBay,Cob,5", BANKS, {}, '"bank" owes "borrowed_from"'),
        ("bank,Lends to,amount\nBay,Ash,4\nCob,Bay,5", BANKS, {}, '"Lends to" owes "bank"'),
        ("Borrowers →,Ash,Bay\nBay,4,0\nCob,0,5", BANKS, {}, "each row lends"),
        ("a,b,amount,Verb\nAsh,Bay,4,Sell\nBay,Cob,5,Buy", BANKS, ROWS_OWE, "may turn some of them round"),
        ("lender,guarantor,counterparty,amount\nBay,Cob,Ash,4\nCob,Ash,Bay,5", BANKS, {}, "holds banks too"),
        (",Ash,Bay,Cob\nAsh,0,4,0\nBay,-4,0,5\nCob,0,-5,0", BANKS, ROWS_OWE | {"reverse_negative": True}, "counted once"),
        # Totals, whatever they are called
        (LOANS, BANKS + "Sector,30", {}, 'row 5 as a total ("Sector"'),
        (LOANS, BANKS.replace("Ash", "Итого,30\nAsh"), {}, "row 2 as a total"),
        (LOANS + "Everything,,9", BANKS, {}, "row 4 as totals"),
        (LOANS.replace("Bay,Cob", "Ash Total,,4\nBay,Cob") + "Bay Total,,5\nGrand Total,,9", BANKS, {}, "rows 3, 5, 6"),
        (LOANS + "World,Bay,4\nWorld,Cob,5", BANKS, {}, '"World"'),
        ("borrower,Bay,Cob,All\nAsh,4,0,4\nBay,0,5,5\nAll,4,5,9", BANKS, {}, "the margins"),
        (",Σ,Bay,Cob\nΣ,9,4,5\nAsh,4,4,0\nBay,5,0,5", BANKS + "Σ,30", ROWS_OWE, "the margins"),
        ("Schuldner;Gläubiger;Betrag\nAsh;Bay;4\nAsh Ergebnis;;4\nBay;Cob;5\nGesamtergebnis;;9", BANKS, {}, "rows 3, 5"),
        ("borrower,lender,amount,kind\nAsh,Bay,1,a\nAsh,Bay,3,b\nAsh,Bay,4,c\nBay,Cob,5,a\nBay,Cob,5,c", BANKS, {}, "rows 4, 6"),
        # Notes
        (LOANS + "\nQuelle: Bundesbank, 2020", BANKS + "\nall figures audited", {}, "as a note"),
        (LOANS.replace("Bay,Cob", "# the rest\nborrower,lender,amount\nBay,Cob"), BANKS, {}, "rows 3, 4"),
        (LOANS.replace("Ash", ",,EUR m\nAsh"), BANKS, {}, "millions of EUR"),
        ("# Loans, end of year\nborrower lender amount\nAsh Bay 4\nBay Cob 5", BANKS, {}, ""),
        ("# borrower lender amount\nAsh Bay 4\nBay Cob 5", BANKS, {}, ""),
        # Matrices as R and pandas write them
        ('"","V1","V2","V3"\n"1",0,4,0\n"2",0,0,5\n"3",0,0,0', NUMBERED, ROWS_OWE, "order of its rows"),
        (",X3,X2\n1,0,4\n2,5,0", NUMBERED, ROWS_OWE, '"X3" is "3"'),
        (",0,1,2\nCob,0,0,0\nBay,5,0,0\nAsh,0,4,0", BANKS, ROWS_OWE, "order of its rows"),
        (",B.Bank,C.Bank\nA Bank,4,0\nB Bank,0,5", "bank,capital\nA Bank,10\nB Bank,10\nC-Bank,10", ROWS_OWE, "R's column names"),
        # A matrix with the banks' figures beside it
        ("bank,Ash,Bay,Cob,Capital 2031 (EUR m)\nAsh,0,4,0,10\nBay,0,0,5,10\nCob,0,0,0,10", None, ROWS_OWE, "3 rows and 3 columns"),
        ("bank,Ash,Bay,Cob,Core tier 1\nAsh,0,4,0,10\nBay,0,0,5,10\nCob,0,0,0,10", None, ROWS_OWE, "3 rows and 3 columns"),
        ("bank,Ash,Bay,Cob,external_assets,external_liabilities\nAsh,0,4,0,64,50\nBay,0,0,5,61,50\nCob,0,0,0,55,50", None, ROWS_OWE, "3 rows and 3 columns"),
        (",Ash,Bay,Cob,Total assets 2031\nAsh,0,4,0,90\nBay,0,0,5,80\nCob,0,0,0,70", BANKS, ROWS_OWE, 'unused "Total assets 2031"'),
        # Capital from the balance sheet
        (LOANS, "bank,external_assets,external_liabilities\nAsh,64,50\nBay,61,50\nCob,55,50", {}, "plus interbank assets"),
        (LOANS, "bank,Total assets,Total liabilities\nAsh,60,50\nBay,70,60\nCob,55,45", {}, '"Total assets" less'),
        (LOANS, "bank,CET1 ratio,CET1\nAsh,0.1,10\nBay,0.1,10\nCob,0.1,10", {}, ""),
        (LOANS, "bank,total_assets,total_liabilities,Cost of equity\nAsh,60,50,2\nBay,70,60,2\nCob,55,45,2", {}, '"total_assets" less'),
        (LOANS, BANKS.replace("capital", "Tier 2 capital"), {}, "for want of a clearer column"),
        # Gaps
        (LOANS, "bank,capital\nBay,10\nCob,10", {}, 'no capital for "Ash"'),
        (LOANS, BANKS.replace("Ash,10", "Ash,n/a"), {}, 'no capital for "Ash"'),
        (",Bay,Cob\nAsh,4,0\nBay,0,5", "bank,capital\nBay,10\nCob,10", ROWS_OWE, 'for "Ash"'),
        (LOANS, "bank,capital\nBay,10\nCob,10", {"drop_invalid": True, "fill_gaps": True}, ""),
        (LOANS.replace("Bay,Cob,5", "Cob,Bay,-5"), BANKS, {"reverse_negative": True}, "1 negative amount reversed"),
        (LOANS, "bank,capital,PD (bps)\nAsh,10,25\nBay,10,\nCob,10,25", {}, "usual default prob"),
        (LOANS, "bank,capital,pd_1y\nAsh,10,0.5\nBay,10,0.5\nCob,10,0.5", {}, '"pd_1y" was not used'),
        # Options without effect
        (LOANS, BANKS, {"by_position": True}, "by_position=True had no effect"),
        (LOANS, BANKS, {"columns": {"interbank_assets": "x"}}, "had no effect"),
        (LOANS, BANKS, {"encoding": "cp1250"}, "was not used"),
    ],
)  # fmt: skip
def test_the_chain_in_disguise(loans, banks, options, words):
    system = read(loans, banks, **options)
    assert loss(system) == CHAIN
    assert len(system.names) == 3
    assert words in said(system)


@pytest.mark.parametrize(
    ("loans", "banks", "options"),
    [
        ("0,4,0\n0,0,5\n0,0,0", BANKS, ROWS_OWE),
        (",0,1,2\n0,0,4,0\n1,0,0,5\n2,0,0,0", BANKS, ROWS_OWE),
        ("Cob,Bay,Ash\n0,0,0\n5,0,0\n0,4,0", BANKS, ROWS_OWE),
        ("Cob,0,0,0\nBay,5,0,0\nAsh,0,4,0", BANKS, ROWS_OWE),
        ("0 4 0\n0 0 5\n0 0 0", "10\n10\n10", ROWS_OWE),
        ("Ash Bay 4\nBay Cob 5", BANKS, {}),
        ("2\t1\t4\n3\t2\t5", NUMBERED, {"direction": "lender-to-borrower"}),
        ("4,Ash,Bay\n5,Bay,Cob", BANKS, {"columns": {"amount": "1", "borrower": "2", "lender": "3"}}),
        (LOANS, "Ash,10\nBay,10\nCob,10", {}),
        ("2,3,5\n1,2,3\n1,2,1\n3,1,0", NUMBERED, {}),
        ("% asym posweighted\n% 2 3 3\n1 2 4\n2 3 5", NUMBERED, ROWS_OWE),
    ],
)  # fmt: skip
def test_a_table_without_names_needs_the_users_word(loans, banks, options):
    with pytest.raises(InputError, match="by_position=True"):
        read(loans, banks, **options)
    assert loss(read(loans, banks, by_position=True, **options)) == CHAIN


@pytest.mark.parametrize(
    ("loans", "banks", "options", "message"),
    [
        (",Ash,Bay,Cob plc\nAsh,€0,€4,€0\nBay,€0,€0,€5", BANKS, ROWS_OWE, 'unknown bank.*"Cob plc"'),
        ("from,to,kind,weight\nAsh,Bay,Undirected,4", BANKS, {}, "undirected edges"),
        (LOANS, "bank,CET1 (ratio)\nAsh,0.14\nBay,0.12\nCob,0.16", {}, "is a ratio"),
        (LOANS, "Bank,Kernkapitalquote\nAsh,14\nBay,12\nCob,16", {}, "is a ratio"),
        (LOANS, "bank,capital\nAsh,14%\nBay,12%\nCob,16%", {}, "is a ratio"),
        (LOANS, "bank,Equity / Total assets\nAsh,14\nBay,12\nCob,16", {}, "is a ratio"),
        (LOANS, "bank,CET1,unit\nAsh,14,percent\nBay,12,percent", {}, "is a ratio"),
        (LOANS, "bank,item,unit,value\nAsh,CET1,%,14\nAsh,Total assets,EUR,90", {}, "is a ratio"),
        (LOANS, "bank,Indicator,2030,2031\nAsh,Capital ratio,8,9\nBay,Capital ratio,8,9", {"period": 2030}, "is a ratio"),
        (LOANS, "bank,total_assets\nAsh,14\nBay,12\nCob,16", {}, "no capital column"),
        (LOANS, "bank,capital,rating\nAsh 10 A\nBay 10 B", {}, "commas but its rows have spaces"),
        ("borrower;lender;amount\nAsh,Bay,4", BANKS, {}, "semicolons but its rows have commas"),
        (LOANS.replace("Ash", "Bay plc"), BANKS, {}, 'did you mean "Bay".*fill_gaps=True'),
        (LOANS + "All,Bay,9\nAll,Cob,9\nAll,Ash,1", BANKS, {}, 'unknown bank.*"All"'),
        (LOANS, "bank,capital\nAsh,10\nCob,10", {}, 'unknown bank.*"Bay"'),
        (LOANS, BANKS.replace("Bay,10", "Bay,"), {}, "missing value for capital"),
        ("0,1\n2,0", BANKS, ROWS_OWE | {"by_position": True}, "would give 3 names"),
        (TOTALS + "Ash,10,0,9\nBay,10,0,4", None, {"reconstruct": True, "rescale": True}, "no bank lends"),
        (TOTALS + "Ash,10,9,0\nBay,10,4,0", None, {"reconstruct": True}, "no bank borrows"),
        (TOTALS + FOUR, None, {}, "holds totals, not loans; pass reconstruct=True"),
        (BANKS, None, {}, "capital, but no loans"),
        ("0,4,0\n0,0,5\n0,0,0", None, ROWS_OWE | {"by_position": True}, "holds no capital"),
        (",Ash,Bay,Equity Bank\nAsh,0,4,0\nBay,0,0,5", BANKS, ROWS_OWE, 'unknown bank.*"Equity Bank"'),
        (LOANS, BANKS, {"amount_scale": 0}, "above 0"),
    ],
)  # fmt: skip
def test_what_cannot_be_right_is_refused_for_its_cause(loans, banks, options, message):
    with pytest.raises(InputError, match=message):
        read(loans, banks, **options)


def test_a_matrix_column_counts_however_late_its_first_amount():
    names = [f"B{number}" for number in range(150)]
    matrix = pd.DataFrame("", names, [*names[:3], "Stranger"])
    matrix.loc["B1", "B0"], matrix.loc["B149", "Stranger"] = "1", "2"
    banks = "bank,capital\n" + "".join(f"{name},9\n" for name in names)
    with pytest.raises(InputError, match=r'unknown bank.*"Stranger"'):
        read(matrix.to_csv(), banks, **ROWS_OWE)


@pytest.mark.parametrize(
    "table",
    [
        TOTALS + FOUR + "All banks,40,20,20",
        TOTALS + FOUR + "All banks,40,20,20\nAverage,10,5,5",
        TOTALS + FOUR + "North,20,8,14\nSouth,20,12,6\nSystem,40,20,20",
        TOTALS + "Secteur,40.1,20,19.9\n" + FOUR,
        TOTALS + FOUR.replace("Cob", "North,20,8,14\nCob") + "South,20,12,6\nCountry,40,20,20",
        "Bank,Assets,Liabilities,Equity,Claims on banks,Liabilities to banks\n"
        + FOUR.replace(",10,", ",200,190,10,"),
        "Bank,Assets,Liabilities,Equity,Należności,Zobowiązania\n"
        + FOUR.replace(",10,", ",200,190,10,"),
        "Bank name,Equity 2031,Interbank assets 2031,Interbank liabilities 2031,,\n"
        + FOUR.replace("\n", ",,0.21\n"),
        *(
            f"{counter},Firm name (Latin),Equity,Interbank assets,Interbank liabilities\n"
            + "".join(f"{n}.,{row}\n" for n, row in enumerate(FOUR.splitlines(), 1))
            for counter in ("", "Bank no")
        ),
        "Institut,Eigenkapital,Forderungen an Kreditinstitute,"
        "Verbindlichkeiten gegenüber Kreditinstituten\n" + FOUR,
    ],
)
def test_interbank_totals_in_disguise(table):
    system = read(table, None, reconstruct=True, rescale=True)
    assert list(system.names) == ["Ash", "Bay", "Cob", "Dun"]
    assert loss(system) == estimate_of_four() == pytest.approx(0.00869499)


def test_whole_balance_sheets_are_not_interbank_totals_in_silence():
    sheets = "bank,capital,assets,liabilities{}\nAsh,10,50,40{}\nBay,10,60,50{}\nCob,9,59,50{}"
    options = {"reconstruct": True, "rescale": True}
    assert "whole balance sheet" in said(read(sheets.format(*[""] * 4), None, **options))
    with pytest.raises(InputError, match=r'whole balance sheets.*"a", "b"'):
        read(sheets.format(",a,b", ",1,5", ",2,7", ",4,9"), None, **options)


def test_a_bank_that_happens_to_equal_the_others_stays_a_bank():
    banks = BANKS + "Dun,30"
    assert len(read(LOANS + "Cob,Dun,1", banks).names) == 4  # it has a loan
    assert len(read(LOANS, banks, keep_sums=True).names) == 4
    assert len(read("borrower,lender,amount\na,b,1", "bank,capital\na,1\nb,2\nc,3").names) == 3


def test_an_exposure_of_one_on_every_row_can_be_meant():
    system = read("borrower,lender,exposure,rank_of_it,other\nAsh,Bay,1,1,4\nBay,Cob,1,2,5")
    assert system.exposures().sum() == 2
    assert '"other" could be meant' in said(system)


def test_a_blank_probability_is_the_usual_one_and_loses_no_loan():
    banks = "bank,capital,PD\nAsh,10,\nBay,10,0.01\nCob,10,0.01"
    assert loss(read(LOANS, banks)) == pytest.approx(0.0025 * 2.6 + 0.01 * 2.5)
    dropping = read(LOANS, banks, drop_invalid=True)  # who drops invalid rows may mean this one
    assert list(dropping.names) == ["Bay", "Cob"]
    assert "fill_gaps=True" in said(dropping)


def test_a_bank_without_capital_is_not_quoted_as_a_lender():
    system = read(LOANS, "bank,capital\nBay,10\nCob,10")
    assert list(system.quote("Bay", 1).index) == ["Cob"]
    with pytest.raises(InputError, match="needs its capital"):
        system.quote("Bay", 1, "Ash")


MILLIONS = "borrower,lender,{}\nAsh,Bay,4000000\nBay,Cob,5000000"


@pytest.mark.parametrize(
    ("loans", "capital", "words"),
    [
        (MILLIONS.format("Amount (EUR)"), "Capital (EUR m)", "amount_scale=1e-06"),
        (MILLIONS.format("Betrag in TEUR"), "Eigenkapital in Mrd. €", "amount_scale=1e-06"),
        ("in thousands of euros\n" + MILLIONS.format("amount"), "capital_bn", "amount_scale=1e-06"),
        (MILLIONS.format("amount"), "capital", "450,000 times its capital"),
        (LOANS.replace("4", "0.004").replace("5", "0.005"), "capital", "amount_scale=1000"),
        (LOANS.replace("amount", "amount_usd"), "capital (£)", "currencies differ"),
        ("borrower,lender,amount,x\nAsh,Bay,4,USD\nBay,Cob,5,EUR", "capital", "than one currency"),
        ("borrower,lender,amount,UNIT_MULT\nAsh,Bay,4,3\nBay,Cob,5,6", "capital", "than one unit"),
    ],
)
def test_units_that_differ_are_named(loans, capital, words):
    assert words in " ".join(read(loans, BANKS.replace("capital", capital)).warnings)


@pytest.mark.parametrize("capital", ["Capital (₹ crore)", "capital_inr_crore"])
def test_a_multiple_that_is_not_known_is_not_taken_for_ones(capital):
    loans = LOANS.replace("amount", "Amount (INR m)")
    assert "amount_scale" not in said(read(loans, BANKS.replace("capital", capital)))


def test_the_factor_that_the_warning_names_converts_the_exposures():
    banks = BANKS.replace("capital", "Capital (EUR m)")
    system = read(MILLIONS.format("Amount (EUR)"), banks, amount_scale=1e-6)
    assert (loss(system), system.warnings) == (CHAIN, ())


@pytest.mark.parametrize(
    ("heading", "kinds"),
    [
        ("layer", ["loans", "swaps"]),
        ("Währung", ["EUR", "USD"]),
        ("x7", ["1", "2"]),
        ("yq", ["2030.25", "2030.5"]),
    ],
)
def test_a_column_that_tells_repeated_pairs_apart_is_named(heading, kinds):
    rows = [f"{kind},{loan}" for kind in kinds for loan in LOANS.splitlines()[1:]]
    loans = "\n".join([f"{heading},borrower,lender,amount", *rows])
    added = read(loans)
    assert added.exposures().sum() == 18
    assert f'where={{"{heading}": "{kinds[0]}"}}' in " ".join(added.warnings)
    assert added.what_was_read()["added_up"].startswith("4 rows into 2 pairs")
    assert loss(read(loans, where={heading.upper(): kinds[1]})) == CHAIN
    assert read(loans, where={heading: kinds}).exposures().sum() == 18
    with pytest.raises(InputError, match=f'picks no row.*"{kinds[0]}", "{kinds[1]}"'):
        read(loans, where={heading: "other"})
    with pytest.raises(InputError, match="no such column"):
        read(loans, where={"other": 1})


def test_picking_banks_leaves_out_the_loans_of_the_others():
    banks = "bank,land,capital\nAsh,DE,10\nBay,DE,10\nCob,DE,10\nDun,FR,7"
    system = read(LOANS + "Dun,Ash,3\nCob,Dun,2", banks, where={"land": "DE"})
    assert (loss(system), len(system.names)) == (CHAIN, 3)
    assert "2 loans of banks that where= does not pick" in said(system)


def long_table(items=("Own funds", "Loans to banks", "Deposits from banks")):
    rows = ["Name,LEI,Area,Position,Bonds,Other,Whole,Unit"]
    for number, (bank, *amounts) in enumerate(line.split(",") for line in FOUR.splitlines()):
        for item, amount in zip(items, map(int, amounts), strict=False):
            parts = {"World": amount} | ({"N": amount - 1, "S": 1} if item == items[1] else {})
            rows += [f"{bank},L{number},{a},{item},1,{x - 1},{x},Million" for a, x in parts.items()]
    return "\n".join(rows)


def test_a_long_table_is_read_as_it_is():
    system = read(long_table(), None, reconstruct=True)
    assert loss(system) == estimate_of_four()
    assert '8 rows that break down those where "Area" is "World"' in said(system)
    assert loss(read(LOANS, long_table().replace("Ash,", "Ash\u00a0,", 1))) == CHAIN
    assert loss(read("borrower,lender,amount\nL0,L1,4\nL1,L2,5", long_table())) == CHAIN

    codes = {"capital": "10", "interbank_assets": "20", "interbank_liabilities": "30"}
    coded = read(long_table(list(codes.values())), None, reconstruct=True, columns=codes)
    assert loss(coded) == estimate_of_four()


def test_what_a_long_table_lacks_is_named():
    table = long_table(("Own funds", "Loans to banks"))
    for options in {}, {"reconstruct": True}:
        with pytest.raises(InputError, match=r'interbank liabilities.*"Own funds", "Loans to'):
            read(table, None, **options)
    scenarios = "bank,scenario,item,value\nAsh,base,capital,9\nAsh,adverse,capital,5\nAsh,base,x,1"
    with pytest.raises(InputError, match=r'where=\{"scenario": "base"\}'):
        read(LOANS, scenarios)


def test_an_estimate_says_what_it_read():
    totals = pd.DataFrame({"bank": list("abc"), "lending": [1, 2, 2], "debts": [2, 2, 1]})
    assert '"debts" as interbank liabilities' in reconstruct(totals).attrs["read"]["totals"]
