"""The dashboard in Chromium, used as a teacher would."""

import io
import re

import pandas as pd
import pytest
from dashboard.accessibility import assert_accessible
from dashboard.pages import (
    banks,
    clock,
    download,
    enter,
    expect,
    expected_loss,
    loss_of,
    open_menu,
    overflow,
    panel,
    press,
    run,
)
from dashboard.servers import DASHBOARD

from crisis_abm.dashboard.controls.settings import OPENING_SEED, OPENING_STEP, RECESSION_SEED
from crisis_abm.files.text import counted
from crisis_abm.reporting.style import TAX_NAMES

CALM = "/?initial_equity=100&max_steps=400"  # no early crisis to end the play
FORGET = """() => {
    const kernel = solara.debug.kernel();
    kernel._id = crypto.randomUUID();
    solara.debug.dropConnection();
}"""
HURRY_REPLAYS = "() => { const usual = setInterval; setInterval = (f, ms) => usual(f, ms / 10); }"
HAS_INK = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"


def test_it_opens_on_three_networks_that_fit_a_projector_a_tablet_and_a_phone(server, open_tab):
    page = open_tab(server.url)
    expect(clock(page)).to_have_text(str(OPENING_STEP))
    for tax in TAX_NAMES:
        model = run(tax, OPENING_STEP)
        expect(expected_loss(page, tax)).to_have_text(loss_of(model))
        expect(panel(page, tax).locator(".node")).to_have_count(20)
        page.wait_for_function(HAS_INK, arg=panel(page, tax).locator("canvas").element_handle())
    expect(page.locator(".chart polyline")).to_have_count(4 * 3)
    expect(page.locator(".chart").first.locator(".tag").first).to_have_text("No tax")
    expect(page.get_by_role("toolbar").locator(".control, select")).to_have_count(4)
    assert overflow(page) == [0, 0]
    assert_accessible(page)

    page.set_viewport_size({"width": 820, "height": 1180})
    assert overflow(page) == [0, 0]

    page.set_viewport_size({"width": 390, "height": 844})
    parts = page.locator("h1, .invitation, nav > *, .network, .story, .legend")
    for part in *parts.all(), page.get_by_label("Timeline"):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert panel(page, "none").bounding_box()["y"] < 844 / 6
    expect(page.get_by_role("link", name="Challenge")).to_be_visible()
    assert panel(page, "srt").locator(".story").bounding_box()["height"] > 20
    assert overflow(page)[0] == 0


def test_play_pause_step_stage_reset_and_a_broken_connection(server, open_tab):
    page = open_tab(server.url + CALM)
    expect(clock(page)).to_have_text(str(OPENING_STEP))
    place = panel(page, "none").get_by_role("button", name="Bank 3", exact=True)
    before = place.get_attribute("transform")

    press(page, "More controls")
    page.get_by_label("Speed").select_option("3")  # which leaves two minutes to press Pause
    page.get_by_role("button", name="Play").click()
    page.wait_for_function(f"+document.querySelector('.clock b').textContent > {OPENING_STEP + 3}")
    press(page, "Pause")
    paused_at = int(clock(page).inner_text())
    press(page, "Step")
    expect(clock(page)).to_have_text(str(paused_at + 1))
    assert place.get_attribute("transform") == before

    press(page, "Stage")
    press(page, "Stage")
    expect(page.locator('[aria-current="step"]')).to_have_text("2 Banks lend")
    expect(panel(page, "srt")).to_contain_text("Banks lent firms")
    expect(clock(page)).to_have_text(str(paused_at + 2))

    press(page, "Reset")
    expect(clock(page)).to_have_text(str(OPENING_STEP))

    page.evaluate("solara.debug.dropConnection()")
    page.get_by_label("Timeline").fill("400")  # asked for while the line is down
    expect(clock(page)).to_have_text("400")
    press(page, "Back")
    loss = loss_of(run("ftt", 399, initial_equity=100))
    expect(expected_loss(page, "ftt")).to_have_text(loss)

    # After a long sleep the server has forgotten the tab.
    press(panel(page, "ftt"), "Bank 3")
    page.wait_for_url(re.compile("step=399&bank=3"))
    with page.expect_navigation():
        page.evaluate(FORGET)
    expect(page.get_by_role("region", name="Books of bank 3")).to_be_visible()
    expect(expected_loss(page, "ftt")).to_have_text(loss)


def test_a_changed_tax_travels_in_the_link_and_stays_out_of_other_tabs(server, open_tab):
    page, other = open_tab(server.url + "/?step=10"), open_tab(server.url + "/?step=10")
    page.bring_to_front()
    open_menu(page, "Parameters")
    enter(page, "zeta", "1")
    assert_accessible(page)
    press(panel(page, "srt"), "Fill the screen")
    expect(expected_loss(page, "srt")).to_have_text(loss_of(run("srt", 10, zeta=1)))
    expect(panel(page, "none")).to_have_count(0)
    open_menu(page, "Share and download")
    link = page.get_by_label("Link to this run").input_value()
    assert link == f"{server.url}/?seed={OPENING_SEED}&zeta=1&tax=srt&step=10"
    page.wait_for_url(link)
    series = pd.read_csv(io.BytesIO(download(page, "Download the time series (CSV)")))
    assert series.groupby("tax")["step"].max().to_dict() == dict.fromkeys(TAX_NAMES, 10)

    other.bring_to_front()
    press(other, "More controls")
    press(other, "Step")
    expect(expected_loss(other, "srt")).to_have_text(loss_of(run("srt", 11)))
    expect(clock(page)).to_have_text("10")

    other.goto(link)
    expect(expected_loss(other, "srt")).to_have_text(expected_loss(page, "srt").inner_text())

    page.bring_to_front()
    open_menu(page, "Policies")
    assert_accessible(page)
    page.get_by_label("Policy of panel 3").select_option("concentration")
    enter(page, "Strength of the charge", "0,05")
    model = run("concentration", 10, kappa=0.05)
    expect(expected_loss(page, "Concentration charge")).to_have_text(loss_of(model))
    page.wait_for_url(re.compile("panel3=concentration&panel3.kappa=0.05&tax=concentration"))


@pytest.mark.parametrize("plus", ["+", "%2B", "-"])
def test_a_link_can_name_a_mix_with_a_plus_or_a_hyphen(server, open_tab, plus):
    mix = f"srt{plus}concentration"
    page = open_tab(f"{server.url}/?panel2={mix}&tax={mix}&step=10")
    expect(page.locator(".economy.alone")).to_have_attribute("aria-label", "SRT + concentration")
    model = run("srt+concentration", 10)
    expect(expected_loss(page, "SRT + concentration")).to_have_text(loss_of(model))
    expect(page.get_by_role("alert")).to_have_count(0)
    page.wait_for_url(re.compile("panel2=srt-concentration&tax=srt-concentration&step=10$"))


def test_a_crisis_is_told_and_replayed_while_the_others_go_on(server, open_tab, contagion):
    crisis = contagion.crisis
    page = open_tab(f"{server.url}/?seed={contagion.run_seed}")
    untaxed = panel(page, "none")
    page.evaluate(HURRY_REPLAYS)
    page.get_by_role("button", name="Run to the crisis").click()
    expect(untaxed).to_contain_text(f"Crisis in step {crisis.step}")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    expect(clock(page)).to_have_text(str(crisis.step))
    expect(untaxed).to_contain_text(re.compile(rf"Firms? {crisis.triggers[0].firm}\b.* failed"))

    expect(untaxed).to_contain_text("fell, in")  # the replay gets to its end by itself
    expect(untaxed.locator(".fallen")).to_have_count(crisis.cascade_size)
    expect(untaxed).to_contain_text(f"{crisis.losses:,.1f}")
    for _ in crisis.rounds:
        press(untaxed, "Previous round")
    assert banks(untaxed, ".fallen") == crisis.rounds[0]
    press(untaxed, "Next round")
    assert banks(untaxed, ".falling") == crisis.rounds[1]
    assert overflow(page) == [0, 0]

    press(page, "More controls")
    press(page, "Step")
    expect(clock(page)).to_have_text(str(crisis.step + 1))
    later = run("srt", crisis.step + 1, contagion.run_seed)
    expect(expected_loss(page, "srt")).to_have_text(loss_of(later))

    page.get_by_label("Timeline").fill("20")
    expect(expected_loss(page, "none")).to_have_text(loss_of(run("none", 20, contagion.run_seed)))
    press(page, f"Crisis in step {crisis.step}: No tax")
    expect(untaxed).to_contain_text(f"Crisis in step {crisis.step}")


def test_a_bank_can_be_opened_failed_in_thought_and_quoted_a_loan(server, open_tab):
    page, model = open_tab(server.url), run("srt", OPENING_STEP)
    expect(clock(page)).to_have_text(str(OPENING_STEP))
    panel(page, "ftt").get_by_role("button", name="Bank 0", exact=True).focus()
    for key in "Tab", "Tab", "ArrowLeft", *["ArrowRight"] * 5, "Enter":  # by keyboard alone
        page.keyboard.press(key)
    books = page.get_by_role("region", name="Books of bank 4")
    expect(books.get_by_role("row", name="Deposits")).to_contain_text(
        f"{list(model.banks)[4].deposits:,.1f}"
    )
    press(page, "What if it failed now?")
    expect(panel(page, "srt")).to_contain_text("Suppose that bank 4 failed now.")
    assert overflow(page) == [0, 0]
    assert_accessible(page)
    press(page, "Back to the run")
    expect(expected_loss(page, "srt")).to_have_text(loss_of(model))

    press(page, "Central bank's desk")
    page.get_by_label("Borrower").select_option("4")
    enter(page, "Amount", "7")
    quote = model.central_bank.quote(4, 11, 7)
    cells = page.get_by_role("row", name="Bank 11").get_by_role("cell")
    for column, rate in enumerate((quote.interest_rate, quote.rate, quote.total_rate), 3):
        expect(cells.nth(column)).to_have_text(f"{rate:.3%}")
    expect(page.get_by_role("group", name="With the tax")).to_contain_text("lends")
    assert_accessible(page)
    assert overflow(page) == [0, 0]

    enter(page, "Amount", "-3")
    expect(page.get_by_role("alert")).to_contain_text("amount must be a number")


def test_the_books_set_a_debt_against_the_lenders_equity_and_a_what_if_lists_losses(
    server, open_tab
):
    model = run("none", OPENING_STEP)
    owed, equity = model.ledger.interbank_loans["principal"], model.ledger.banks["equity"]
    page = open_tab(server.url + "/?tax=none&bank=14")
    first = page.get_by_role("group", name="Creditors").get_by_role("button").first
    expect(first).to_have_text(f"Bank 15 ▲{owed[14, 15] - owed[15, 14]:.1f}{equity[15]:.1f}")
    expect(page.locator(".sheet")).to_contain_text("would fell the lender")

    press(panel(page, "none"), "Bank 4")
    press(page, "What if it failed now?")
    first = page.get_by_role("group", name="Who loses").get_by_role("button").first
    expect(first).to_contain_text(f"Bank 7 {owed[4, 7] - owed[7, 4]:.1f}{equity[7]:.1f}")
    expect(first).to_contain_text(f"{(owed[4, 7] - owed[7, 4]) / equity[7]:.0%}")
    expect(page.locator(".sheet")).not_to_contain_text("▲")


def test_a_link_opens_an_exercise_whose_result_waits_for_a_prediction(server, open_tab):
    page = open_tab(server.url + "/?view=desk&step=30&bank=5&amount=2&predict=true", ".offers")
    expect(page.get_by_label("Borrower")).to_have_value("5")
    tax = page.get_by_role("row", name="Bank 11").get_by_role("cell").nth(4)
    expect(tax).to_have_text("?")
    expect(page.get_by_role("group", name="With the tax")).to_have_count(0)
    page.get_by_label("Who lends to bank 5 with the tax?").select_option("bank 3")
    press(page, "Reveal")
    expect(tax).to_have_text(f"{run('srt', 30).central_bank.quote(5, 11, 2).rate:.3%}")
    expect(page.locator(".verdict")).to_contain_text(
        re.compile(r"You said: bank 3 \(no: bank \d+\)")
    )

    press(page, "Three economies")
    expect(expected_loss(page, "srt")).to_have_text("?")  # an open bank gives nothing away
    expect(page.locator(".chart polyline")).to_have_count(4)
    press(page, "What if it failed now?")
    page.get_by_label("how many others fall?").select_option("2")
    expect(page.locator(".fallen")).to_have_count(0)
    press(page, "Reveal")
    expect(panel(page, "srt")).to_contain_text("Suppose that bank 5 failed now.")
    others = run("srt", 30).central_bank.network().cascades()[0][5] - 1
    expect(panel(page, "srt")).to_contain_text(f"You said: 2 more (no: {others})")

    press(page, "Show all three")
    expect(page.locator(".network")).to_have_count(1)
    assert_accessible(page)
    expect(page.locator(".chart polyline")).to_have_count(4)
    for guess in panel(page, "ftt").get_by_role("combobox").all():
        guess.select_option("much higher")
    press(panel(page, "ftt"), "Reveal")
    expect(expected_loss(page, "ftt")).to_have_text(loss_of(run("ftt", 30)))
    expect(panel(page, "ftt")).to_contain_text("Worst cascade")
    expect(panel(page, "ftt")).to_contain_text(
        re.compile(r"loss much higher \(no: [a-z ]+ lower\)")
    )
    expect(page.locator(".network")).to_have_count(2)


def test_bad_values_get_a_message_beside_their_control(server, open_tab):
    page = open_tab(server.url + "/?n_banks=100000&wage=<b>x</b>&zetta=1&step=3&bank=20")
    expect(page.locator("#parameter-n_banks ~ [role=alert]")).to_contain_text("from 2 to 50")
    expect(page.locator("#parameter-wage ~ [role=alert]")).to_contain_text("not '<b>x</b>'")
    expect(page.locator(".notice")).to_contain_text("did you mean 'zeta'?")
    expect(page.locator(".notice")).to_contain_text("bank must be a whole number from 0 to 19")
    press(page, "More controls")
    enter(page, "Seed", "1.5")
    expect(page.get_by_role("toolbar").get_by_role("alert")).to_contain_text(
        "must be a whole number"
    )

    enter(page, "n_banks", "8")
    expect(page.locator("#parameter-n_banks ~ [role=alert]")).to_have_count(0)
    expect(panel(page, "ftt").locator(".node")).to_have_count(8)


def test_many_runs_fill_in_as_they_come_and_can_be_cancelled(server, open_tab):
    page = open_tab(server.url + "/?step=3&initial_equity=5&max_steps=60&view=runs", ".runs")
    page.get_by_label("seeds, each under").fill("10000")
    press(page, "Start")
    expect(page.get_by_role("figure", name="No tax: Cascade size")).to_contain_text("mean")
    expect(page.get_by_role("group", name="Tobin tax: Volume")).to_contain_text("on average")
    press(page, "Cancel")
    expect(page.locator(".count")).to_contain_text("of 10000 done, stopped")
    assert_accessible(page)
    runs = pd.read_csv(io.BytesIO(download(page, "Download the runs")))
    assert page.locator(".count").inner_text().startswith(f"{len(runs) // 3} of")
    assert overflow(page) == [0, 0]


def test_uploaded_files_are_measured_and_names_stay_text(server, open_tab):
    page, name = open_tab(server.url + "/?step=0&max_steps=1"), "<img src=x> & Co"
    press(page, "Your data")
    padding = " " * 1000  # makes the file longer than one piece of an upload
    exposures = "source,target,amount\n" + f"{name},Beta,0.002{padding}\n" * 2500
    for label, text in {
        "Banks": f"bank,capital\n{name},4\nBeta,10\n",
        "Exposures": exposures,
    }.items():
        file = {"name": f"{label}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label(label, exact=True).set_input_files(file)
    expect(page.get_by_role("alert")).to_contain_text("--direction")

    page.get_by_label("--direction").select_option("borrower-to-lender")
    report = page.frame_locator("iframe")
    # It owes Beta 5, which is half of Beta's capital, and Beta has all the assets.
    expect(report.get_by_role("row", name=name).first).to_contain_text("0.5000")
    press(page, "Quote a loan")
    page.get_by_label("Amount", exact=True).fill("5")
    press(page, "Quote")
    expect(page.locator(".question p")).to_contain_text(f"a loan of 5 to {name}")
    # The expected loss goes from 0.0025 × 2.5 to 0.0025 × 10, and ζ is 0.02.
    expect(page.get_by_role("row", name="Beta")).to_contain_text("0.000375")
    assert_accessible(page)

    press(page, "Stress test")
    page.get_by_label("Shock", exact=True).select_option("scenarios")
    file = {"name": "s.csv", "mimeType": "text/csv", "buffer": b"bank,loss\nBeta,11"}
    page.get_by_label("Scenarios", exact=True).set_input_files(file)
    expect(page.get_by_title("s.csv", exact=True)).to_be_visible()
    press(page, "Run")
    stressed = page.frame_locator('iframe[title="Stress test"]')
    expect(stressed.locator(".answer")).to_contain_text("1 of 2 banks would fail")


def test_fire_sales_need_no_exposures(server, open_tab):
    page = open_tab(server.url + "/?step=0&max_steps=1")
    press(page, "Your data")
    page.get_by_text("Fire sales: holdings and markets").click()
    for label, text in {
        "Banks": "bank,capital,total_assets\nAsh,10,100\nBay,30,200",
        "Holdings": "bank,Gilts\nAsh,20\nBay,40",
        "Markets": "asset,depth\nGilts,200",
    }.items():
        file = {"name": f"{label}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        page.get_by_label(label, exact=True).set_input_files(file)
        expect(page.get_by_title(f"{label}.csv", exact=True)).to_be_visible()
    page.get_by_label("Shock", exact=True).select_option("prices")
    page.get_by_label("Share by which prices fall").fill("Gilts=0.5")
    press(page, "Run")
    stressed = page.frame_locator('iframe[title="Stress test"]')
    expect(stressed.locator(".answer")).to_contain_text("price of Gilts most, by 10%")


def test_solara_run_serves_the_same_page_without_calling_home(solara_run, open_tab):
    page = open_tab(solara_run.url + "/?step=5")
    press(page, "More controls")
    press(page, "Step")
    expect(expected_loss(page, "none")).to_have_text(loss_of(run("none", 6)))
    assert "LEFT THE MACHINE" not in solara_run.output


def test_solara_run_serves_a_policy_that_its_app_offers(solara_run, open_tab):
    page = open_tab(solara_run.url + "/?step=5&panel2=Flat&max_steps=5")
    expect(expected_loss(page, "Flat")).to_have_text(loss_of(run("ftt", 5, ftt_rate=0.004)))


def test_it_says_so_while_it_compiles(start_server, open_tab, tmp_path):
    with start_server(["ever_compiling", *DASHBOARD[1:]], NUMBA_CACHE_DIR=str(tmp_path)) as running:
        page = open_tab(running.url, ready=".waiting")
        expect(page.get_by_role("status")).to_contain_text("Compiling the model")
        assert_accessible(page)
        page.close()


def test_a_run_goes_on_into_a_recession_and_plays_through_its_crises(server, open_tab):
    model = run("none", 160, RECESSION_SEED, resolution="closure")
    crisis = next(crisis for crisis in model.crises if crisis.cascade_size > 10)
    page = open_tab(f"{server.url}/?seed={RECESSION_SEED}&max_steps=160")
    untaxed = panel(page, "none")
    press(page, "More controls")
    page.get_by_role("combobox", name="After a default").select_option("closure")
    page.wait_for_url(re.compile("resolution=closure"))
    expect(page.get_by_role("button", name=re.compile(": No tax, "))).to_have_count(
        len(model.crises)
    )
    page.get_by_role("button", name="Next crisis").click()
    expect(untaxed).to_contain_text(f"Crisis in step {model.crises[0].step}")
    press(
        page,
        f"Crisis in step {model.crisis.step}: No tax, {counted(model.crisis.cascade_size, 'bank')}",
    )
    expect(untaxed).to_contain_text(f"Crisis in step {model.crisis.step}")

    calm = set(range(crisis.step + 2, 160)) - {other.step for other in model.crises}
    then = run("none", min(calm), RECESSION_SEED, resolution="closure")
    page.get_by_label("Timeline").fill(str(then.steps))
    expect(untaxed).to_contain_text("Recession")
    expect(panel(page, "srt")).not_to_contain_text("Recession")
    expect(untaxed).to_contain_text(f"{1 - then.datacollector.model_vars['employment'][-1]:.1%}")
    closed = banks(untaxed, ".node.closed")
    assert closed == tuple(bank.index for bank in then.banks if bank.is_closed)
    assert overflow(page) == [0, 0]
    assert_accessible(page)
    press(untaxed, f"Bank {closed[0]}")
    expect(page.locator(".sheet")).to_contain_text("Closed: it makes no loan")

    press(page, "Reset")
    page.get_by_label("Speed").select_option("300")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(clock(page)).to_have_text("160")
    expect(untaxed).to_contain_text(f"{sum(c.public_money for c in model.crises):,.0f}")
    page.set_viewport_size({"width": 390, "height": 844})
    press(page, "Show all three")
    expect(page.get_by_role("combobox", name="After a default")).to_be_in_viewport(ratio=0.99)
    assert overflow(page)[0] == 0
