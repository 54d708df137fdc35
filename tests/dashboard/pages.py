"""Using the page in Chromium, and what the model says that it should show."""

from crisis_abm import CrisisModel
from crisis_abm.dashboard.controls.settings import OPENING_SEED
from crisis_abm.reporting.style import TAX_NAMES


def expect(locator):
    from playwright import sync_api  # the `browser` fixture says so if it is missing

    return sync_api.expect(locator)


def settle(page):
    page.wait_for_selector('.dash[aria-busy="false"]')


def press(where, name):
    where.get_by_role("button", name=name, exact=True).click()
    settle(getattr(where, "page", where))


def open_menu(page, drawer):
    if not page.get_by_role("complementary").count():
        press(page, "Menu")
    press(page, drawer)


def enter(page, label, text):
    field = page.get_by_role("textbox", name=label)
    field.fill(text)
    field.press("Enter")
    settle(page)


def clock(page):
    return page.locator(".clock b")


def panel(page, tax):
    return page.get_by_role("region", name=TAX_NAMES.get(tax, tax), exact=True)


def expected_loss(page, tax):
    return panel(page, tax).locator(".figures b").first


def banks(panel, state):
    labels = panel.locator(state).evaluate_all("nodes => nodes.map(node => node.ariaLabel)")
    return tuple(int(label.removeprefix("Bank ")) for label in labels)


def run(tax, steps, seed=OPENING_SEED, **parameters):
    model = CrisisModel(tax, run_seed=seed, max_steps=steps, **parameters)
    model.run_model()
    return model


def loss_of(model):
    return f"{model.central_bank.network().expected_systemic_loss():,.2f}"


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return started.value.path().read_bytes()


def overflow(page):
    """How far the view could be scrolled, across and down."""
    return page.locator("main").evaluate(
        "e => [e.scrollWidth - e.clientWidth, e.scrollHeight - e.clientHeight]"
    )
