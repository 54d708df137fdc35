"""Whatever the data states twice must agree.

In the chain of `uploads`, Ash, Bay and Cob have lent 0, 4 and 5, and owe 4, 5 and 0.
"""

import pandas as pd
import pytest
from uploads import CHAIN, LOANS, ROWS_OWE, loss, read, said

from crisis_abm.analysis import by_period, ensemble, load
from crisis_abm.errors import InputError

MATRIX = ",Ash,Bay,Cob\nAsh,0,4,0\nBay,0,0,5\nCob,0,0,0"
TOTALS = {"interbank_assets": [0, 4, 5], "interbank_liabilities": [4, 5, 0]}
EXTERNAL = {"external_assets": [100, 200, 300], "external_liabilities": [86, 189, 295]}
WHOLE = {"total_assets": [100, 204, 305], "total_liabilities": [90, 194, 295]}
ROWS_LEND = {"direction": "lender-to-borrower"}


def table(columns, capital=(10, 10, 10)):
    columns = {
        "bank": ["Ash", "Bay", "Cob"],
        **({"capital": capital} if capital else {}),
        **columns,
    }
    return "\n".join(
        ",".join(map(str, row)) for row in [columns, *zip(*columns.values(), strict=True)]
    )


def times(factor, columns):
    return {heading: [factor * cell for cell in cells] for heading, cells in columns.items()}


def direct_loss(system):
    return system.stress("cascade", asset_shock=0.01).scenarios["direct_loss"].item()


@pytest.mark.parametrize(
    "columns",
    [
        TOTALS | EXTERNAL | WHOLE,
        EXTERNAL | WHOLE,
        times(1.01, TOTALS),
        {"interbank_assets": ["", 4, "n/a"], "total_assets": [100, "?", 305]},
        {"Interbank assets (%)": [1, 2, 3]},
    ],
)
def test_books_that_agree_or_have_gaps_raise_no_doubt(columns):
    system = read(LOANS, table(columns))
    assert (loss(system), system.warnings) == (CHAIN, ())


@pytest.mark.parametrize(
    ("columns", "options", "words"),
    [
        (TOTALS, ROWS_LEND, 'turned round: pass direction="borrower-to-lender"'),
        (times(20, TOTALS), ROWS_LEND, "turned round"),
        ({"Loans to banks 2030": [0, 4, 5]}, ROWS_LEND, "turned round"),
        (EXTERNAL, ROWS_LEND, "turned round"),
        (times(1000, TOTALS), ROWS_OWE, "amount_scale=1000.0"),
        (times(20, TOTALS), ROWS_OWE, "come to 5% of these totals. The coverage seems partial"),
        ({"interbank_assets": [0, 4, 14]}, ROWS_OWE, "50% of these totals. The coverage"),
        ({"interbank_assets": [0, 4, 2]}, ROWS_OWE, "150% of these totals. The loans were used"),
        ({"external_assets": [12, 9, 7]} | WHOLE, ROWS_OWE, '"Cob": 12 against 305'),
        (WHOLE | {"total_liabilities": [90, 194, 280]}, ROWS_OWE, '"Cob": 25 against 10'),
        (times(1000, WHOLE), ROWS_OWE, "The unit seems to differ"),
        ({"total_assets": [100, 12, 305]}, ROWS_OWE, '"Bay": 7 against 10'),
    ],
)  # fmt: skip
def test_a_stated_figure_that_fails_gets_one_warning_with_its_cause(columns, options, words):
    system = read(MATRIX, table(columns), **options)
    [warning] = system.warnings
    assert words in warning
    assert loss(system) == loss(read(MATRIX, table({}), **options))


def test_a_sample_of_the_loans_is_not_taken_for_another_unit():
    banks = table(times(300, TOTALS), capital=[3000] * 3)
    assert "amount_scale" in said(read(LOANS, table({}, capital=[3000] * 3)))
    assert "amount_scale" not in said(read(LOANS, banks))


@pytest.mark.parametrize("more", [{}, {"Other liabilities": [3, 2, 1]}])
def test_a_line_item_is_not_taken_for_all_external_assets(more):
    banks = table({"total_assets": WHOLE["total_assets"], "Other assets": [12, 9, 7]} | more)
    system = read(LOANS, banks)
    assert direct_loss(system) == pytest.approx(6)
    assert '"Other assets" was not taken as the external assets' in system.warnings[0]
    assert "Other" not in system.what_was_read()["banks"]


def test_a_guess_that_adds_up_is_kept_and_so_is_the_users_word():
    adds_up = table({"Other assets": [100, 200, 300], "total_assets": [100, 204, 350]})
    assert direct_loss(read(LOANS, adds_up)) == pytest.approx(6)
    small = table({"Other assets": [12, 9, 7], "total_assets": [100, 204, 305]})
    named = read(LOANS, small, columns={"external_assets": "Other assets"})
    assert direct_loss(named) == pytest.approx(0.28)
    assert 'is not "total_assets"' in said(named)


def test_without_total_assets_a_line_item_fails_by_the_capital():
    with pytest.raises(InputError, match="no column external_assets or total_assets"):
        direct_loss(read(LOANS, table({"Other assets": [2, 1, 3]})))


def test_capital_does_not_follow_from_a_guess_that_fails():
    columns = {"Other assets": [12, 9, 7], "Other liabilities": [3, 2, 1]}
    with pytest.raises(InputError, match="needs a column of capital"):
        read(LOANS, table(columns | {"total_assets": [100, 204, 305]}, capital=None))


@pytest.mark.parametrize("columns", [TOTALS, EXTERNAL])
def test_a_guessed_direction_that_fails_is_dropped(columns):
    assert loss(read("borrower" + MATRIX, table(columns))) == CHAIN
    with pytest.raises(InputError, match='turned round: pass direction="borrower-to-lender"'):
        read("lender" + MATRIX, table(columns))


def test_layers_are_checked_as_a_whole_and_periods_one_by_one():
    first, second = "borrower,lender,amount\nAsh,Bay,4", "borrower,lender,amount\nBay,Cob,5"
    more = read(second, reader=lambda loans, _: loans)
    assert read(first, table(TOTALS), layers=[more]).warnings == ()
    dated = "year,borrower,lender,amount\n2030,Ash,Bay,4\n2030,Bay,Cob,5\n2031,Ash,Bay,4"
    systems = read(dated, table(TOTALS), reader=by_period).systems
    assert [len(system.warnings) for system in systems.values()] == [0, 1]


def test_a_bank_that_lends_more_than_it_has_is_invalid():
    loans = LOANS + "Ash,Dun,20\nDun,Cob,3"
    banks = table({"total_assets": [100, 204, 305]}) + "\nDun,4,18"
    assert '"Dun": 20 against 18' in said(read(loans, banks))
    system = read(loans, banks, drop_invalid=True)
    assert (loss(system), direct_loss(system)) == (CHAIN, pytest.approx(6))
    assert system.dropped()["row"].tolist() == ["Dun"]
    with pytest.raises(InputError, match="was dropped"):
        system.shock("Dun")


def test_it_is_dropped_from_every_layer_and_every_draw():
    banks = table({"total_assets": [100, 204, 305]}) + "\nDun,4,18"
    more = read("borrower,lender,amount\nAsh,Dun,20", reader=lambda loans, _: loans)
    layered = read(LOANS, banks, layers=[more], drop_invalid=True)
    assert layered.layers().totals["lending"].tolist() == [9, 0, 9, 9]
    totals = "bank,interbank_assets,interbank_liabilities\nAsh,5,15\nBay,5,10\nCob,5,5\nDun,20,5"
    drawn = read(totals, banks, reader=ensemble, draws=2, drop_invalid=True)
    assert [system.exposures().shape for system in drawn.systems] == [(3, 3)] * 2


def test_banks_are_not_dropped_for_the_unit_of_the_loans():
    banks = table({"total_assets": [100, 204, 305]})
    system = read(LOANS, banks, amount_scale=1000, drop_invalid=True)
    assert len(system.names) == 3
    assert "Check the unit" in said(system)


def test_a_table_with_a_column_for_each_bank_is_told_to_transpose():
    loans = pd.DataFrame({"borrower": ["A", "B"], "lender": ["B", "C"], "amount": [3, 1]})
    sheet = pd.DataFrame({"Item": ["Total assets", "Tier 1 capital"], "A": [90, 4], "B": [50, 6]})
    sheet["C"] = 70, 5
    with pytest.raises(InputError, match=r'capital in a row, "Tier 1 capital"\. Transpose'):
        load(loans, sheet)
    turned = sheet.set_index("Item").T.rename_axis("bank").reset_index()
    assert load(loans, turned).banks()["capital"].to_dict() == {"A": 4, "B": 6, "C": 5}
