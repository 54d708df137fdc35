"""The steps on the model's economy. Every figure in them is read from a run."""

import numpy as np

from crisis_abm.dashboard.controls.settings import OPENING_SEED, OPENING_STEP, RECESSION_SEED
from crisis_abm.dashboard.lesson import many_seeds, pictures
from crisis_abm.dashboard.lesson.pictures import SMALLEST_ARROW, Banks
from crisis_abm.dashboard.lesson.step import Picture, Step
from crisis_abm.dashboard.views import desk as quotes
from crisis_abm.experiments.runs import RECESSION
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import TAXES
from crisis_abm.reporting.style import DEBTRANK_COLOURS, TAX_COLOURS, TAX_NAMES

BORROWER = 5  # at the desk
RECESSION_STEPS = range(80, 151)  # around the first large crisis of that seed
NOTICEABLE = 0.1  # a smaller change in lending is "about the same"
LENDING = ["It falls", "It stays about the same", "It rises"]

Runs = dict[str, CrisisModel]  # by tax


def opening_runs() -> Runs:
    """Return the three economies with which the dashboard opens."""
    return {tax: _run(tax, OPENING_SEED, OPENING_STEP) for tax in TAXES}


def _run(tax: str, seed: int, steps: int, resolution: str = "stop") -> CrisisModel:
    model = CrisisModel(tax, run_seed=seed, max_steps=steps, resolution=resolution)
    model.run_model()
    return model


def _worst(banks: Banks) -> int:
    """The bank whose failure starts the largest cascade."""
    return int(banks.network.cascades()[0].argmax())


def _any_bank(banks: Banks, first: int, **more: object) -> Picture:
    cases = [pictures.cascade(banks, bank) for bank in range(len(banks.names))]
    return pictures.ring(banks, cases, first, control="tap", **more)


def _change(figures: dict[str, many_seeds.Figures], tax: str, name: str) -> float:
    return figures[tax][name] / figures["none"][name] - 1


def _more_or_less(change: float) -> str:
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def cascade(runs: Runs) -> Step:
    """One large debt starts a cascade."""
    banks = Banks.of(runs["none"])
    first = _worst(banks)
    owed, fallen = banks.at_stake[first], banks.fallen(first)
    lenders = {
        bank: f"Bank {bank} is owed {owed[bank]:.1f} coins. Its equity: {banks.equity[bank]:.1f}"
        for bank in sorted(owed.argsort()[-3:].tolist())
    }
    _, second, third, *rest = fallen
    return Step(
        title="Twenty banks",
        text=[
            f"Now a whole economy, simulated: {runs['none'].parameters.n_firms} "
            f"firms borrow from {len(owed)} banks to pay their workers, and some never repay. A "
            "bank short of cash borrows from other banks.",
            "Time moves in **steps**, and one coin is a worker's pay for one step. These are the "
            f"banks after {OPENING_STEP} steps.",
        ],
        picture=_any_bank(
            banks,
            first,
            legend=f"A box is a bank's equity, and an arrow a debt above {SMALLEST_ARROW} coins.",
            prompt="Try it: tap any bank to let it fail.",
        ),
        question=f"Bank {first} fails. Which of its largest lenders falls first?",
        options=list(lenders.values()),
        answer=lenders[second],
        why=[
            f"Bank {second} loses more coins than it has in equity. Its own lenders then lose "
            f"too. Bank {third} bore its loss of {owed[third]:.1f} on bank {first}, but not "
            f"{banks.at_stake[second, third]:.1f} more on bank {second}. Then bank {rest[0]} "
            f"follows: {len(fallen)} of the {len(owed)} banks are down."
        ],
        link=f"tax=none&bank={first}&what_if=true",
    )


def riskiest(runs: Runs) -> Step:
    """DebtRank counts the losses of banks that survive."""
    banks = Banks.of(runs["none"])
    debtranks, before = banks.network.debtranks(), _worst(banks)
    first, known = int(debtranks.argmax()), len(banks.fallen(before)) - 1
    losses, others = banks.losses(first), len(banks.fallen(first)) - 1
    shares = losses / banks.equity
    options = ["None", f"Between 1 and {known}", f"More than {known}"]
    return Step(
        title="The most dangerous bank",
        text=[
            "Here are the same banks, coloured by DebtRank: the redder, the more harm a bank's "
            f"failure would do. Bank {before}, which took {known} others with it, has "
            f"{debtranks[before]:.2f}. Bank {first} has the highest of all, "
            f"{debtranks[first]:.2f}.",
            f"Bank {first} owes {losses.sum():.0f} coins to {np.count_nonzero(losses)} lenders, "
            f"and at most {losses.max():.1f} to any one. A typical bank has "
            f"{np.median(banks.equity):.0f} coins of equity.",
        ],
        picture=_any_bank(
            banks,
            first,
            colours=pictures.debtrank_colours(banks),
            ramp=DEBTRANK_COLOURS,
            prompt="Try it: tap a green bank, and see how little drains.",
        ),
        question=f"Bank {first} fails. How many other banks fall?",
        options=options,
        answer=options[(others > 0) + (others > known)],
        why=[
            "Its debts are so spread out that no lender loses all its equity. "
            f"But look at their boxes: bank {shares.argmax()} has lost "
            f"{shares.max():.0%} of its equity, and {(shares > 0.25).sum() - 1} more have lost "
            "over a quarter. The next shock would find them weak.",
            "A count of failures misses this harm. DebtRank sees it.",
        ],
        link=f"tax=none&bank={first}&what_if=true",
    )


def _taxes_compared(runs: Runs, taxes: tuple[str, ...]) -> Picture:
    """The last tax's lending is to be guessed."""
    found = {tax: many_seeds.figures(runs[tax]) for tax in taxes}
    rings = {
        tax: pictures.ring(banks, [], colours=pictures.debtrank_colours(banks))
        for tax in taxes
        for banks in [Banks.of(runs[tax])]
    }
    loss, volume = ({tax: found[tax][name] for tax in taxes} for name in ("net_loss", "volume"))
    measures = [
        pictures.measure("Expected loss, in coins", loss),
        pictures.measure("New loans between banks, in coins a step", volume, taxes[-1:]),
    ]
    return pictures.comparison(rings, measures, ramp=DEBTRANK_COLOURS)


def _lending(change: float) -> str:
    return LENDING[(change > -NOTICEABLE) + (change > NOTICEABLE)]


def tobin_tax(runs: Runs) -> Step:
    """A flat tax buys safety with less lending."""
    found = {tax: many_seeds.figures(model) for tax, model in runs.items()}
    lent = _change(found, "ftt", "volume")
    return Step(
        title="A tax on every loan",
        text=[
            "You are the **regulator**, who sets the banks' rules. You measure risk as **expected "
            "loss**: each bank's chance of failing, times the harm in coins if it does, all added "
            "up.",
            f"You try a **Tobin tax**: every loan between banks pays the same "
            f"{runs['ftt'].parameters.ftt_rate:.1%}. The simulation **runs** again with the same "
            "luck, so that only the tax differs. "
            f"Expected loss is {_more_or_less(_change(found, 'ftt', 'net_loss'))}.",
        ],
        picture=_taxes_compared(runs, TAXES[:2]),
        question="What happens to lending between banks?",
        options=LENDING,
        answer=_lending(lent),
        why=[
            f"Banks lend each other {_more_or_less(lent)}. The tax makes every loan dearer, the "
            "harmless ones as much as the dangerous ones. It buys safety by shrinking the market "
            "on which banks find the cash to lend to firms."
        ],
        link="tax=ftt",
    )


def systemic_risk_tax(runs: Runs) -> Step:
    """A tax on added risk keeps the lending."""
    found = {tax: many_seeds.figures(model) for tax, model in runs.items()}
    lent, (n_seeds, usual) = _change(found, "srt", "volume"), many_seeds.usual()
    return Step(
        title="A tax on risk",
        text=[
            "Now try the **systemic risk tax**. A loan pays in proportion to the expected loss "
            "that it adds. A dangerous loan pays a lot, and a harmless one pays nothing.",
            f"The expected loss is now {_more_or_less(_change(found, 'srt', 'net_loss'))} than "
            "with no tax, far below that under the Tobin tax.",
        ],
        picture=_taxes_compared(runs, TAXES),
        question="Against no tax, what happens to lending between banks?",
        options=[
            "It falls by more than half",
            "It falls as under the Tobin tax",
            "It does not fall",
        ],
        answer="It does not fall" if lent >= 0 else _lending(lent),
        why=[
            f"In this run, banks even lend {_more_or_less(lent)}. A bank can lower this tax "
            "and still borrow: it only has to choose another lender. The next question shows how.",
            f"One run can be luck, so we made {len(many_seeds.SEEDS)} more. In the {n_seeds} that "
            f"reach step {OPENING_STEP} with no bank failing, this tax leaves on average "
            f"{_more_or_less(_change(usual, 'srt', 'net_loss'))} expected loss than no tax, and "
            f"{_more_or_less(_change(usual, 'srt', 'volume'))} lending.",
        ],
        link="tax=srt",
    )


def desk(runs: Runs) -> Step:
    """The tax changes who lends."""
    amount, zeta = quotes.AMOUNT.default, runs["srt"].parameters.zeta
    asked = quotes.desk(runs["srt"], BORROWER, str(amount))
    cheapest, winner = asked["without_tax"], asked["with_tax"]
    safest = min((o for o in asked["offers"] if o["has_cash"]), key=lambda o: o["added_risk"])
    offers = {f"Bank {offer['lender']}": offer for offer in (cheapest, winner, safest)}
    rows = [
        {"name": name, "risk": f"{offer['added_risk']:.2f}", "wins": offer is winner}
        | {rate: round(100 * offer[rate], 3) for rate in ("interest", "tax", "total")}
        for name, offer in offers.items()
    ]
    return Step(
        title="The central bank's desk",
        text=[
            "The **central bank** oversees the banks and knows every debt. It works out a loan's "
            "**added risk**: the coins that it adds to the expected loss. That depends on the "
            "lender, as some would pass a loss on to many others.",
            f"Bank {BORROWER} wants to borrow {amount:g} coins. It pays the lender a fee, "
            "called **interest**, plus the tax, and takes the cheapest offer. Each 0.10 of added "
            f"risk costs {zeta * 0.1 / amount:.2%} of the loan in tax.",
        ],
        picture={
            "kind": "offers",
            "offers": rows,
            "floor": 100 * asked["benchmark"],
            "colour": TAX_COLOURS["srt"],
        },
        question="Which of these three offers wins?",
        options=list(offers),
        answer=f"Bank {winner['lender']}",
        why=[
            f"Bank {cheapest['lender']} asks the least interest, and would win without the tax. "
            f"But its loan adds the most risk. Bank {safest['lender']} is the safest, but asks too "
            f"much. Bank {winner['lender']} has the lowest total, {winner['total']:.3%}.",
            f"The loan is still made, and adds {winner['added_risk']:.2f} coins of risk in place "
            f"of {cheapest['added_risk']:.2f}. A Tobin tax could not do this: it raises every "
            "offer alike, so the same lender wins.",
        ],
        link=f"view=desk&tax=srt&bank={BORROWER}",
    )


def change_of_law(runs: Runs) -> Step:
    """The tax's result rests on netting."""
    found = {tax: many_seeds.figures(model) for tax, model in runs.items()}
    before, after = ({t: found[t][f"{law}_worst"] for t in TAXES} for law in ("net", "gross"))
    rings = {
        tax: pictures.ring(banks, [pictures.cascade(banks, _worst(banks))])
        for tax, model in runs.items()
        for banks in [Banks.of(model, is_netted=False)]
    }
    measures = [
        pictures.measure("Banks down in the worst cascade, with netting", before),
        pictures.measure("The same, without netting", after, TAXES),
    ]
    n_seeds, usual = many_seeds.usual()
    return Step(
        title="The law changes",
        text=[
            "A court ends netting, overnight. The loans are the same, but a lender now loses the "
            "gross debt: all that a failed bank owed it.",
            "Under each tax, we let every bank fail in turn, and show the **worst cascade**: the "
            "one in which the most banks fall.",
        ],
        picture=pictures.comparison(rings, measures, longest=runs["none"].parameters.n_banks),
        question="Without netting, where is the worst cascade largest?",
        options=[TAX_NAMES[tax] for tax in TAXES],
        answer=TAX_NAMES[max(after, key=lambda tax: after[tax])],
        why=[
            f"Under the systemic risk tax {after['srt']} of the {runs['srt'].parameters.n_banks} "
            f"banks fall, against {after['none']} with no tax. The tax led banks into large debts "
            "in both directions, which were safe only while they cancelled.",
            "This run is extreme. On average, the tax just stops helping: over "
            f"{n_seeds} other runs, the worst cascade without netting is "
            f"{usual['srt']['gross_worst']:.1f} banks under that tax, and "
            f"{usual['none']['gross_worst']:.1f} with no tax. A policy must measure the debts that "
            "the law will enforce.",
        ],
        link="net_cascades=false",
    )


def recession() -> Step:
    """Closed banks cost jobs."""
    steps = RECESSION_STEPS
    runs = {tax: _run(tax, RECESSION_SEED, steps[-1], "closure") for tax in ("none", "srt")}
    jobless = {
        tax: [100 * (1 - share) for share in run.datacollector.model_vars["employment"]]
        for tax, run in runs.items()
    }
    shown = {tax: series[steps[0] - 1 :] for tax, series in jobless.items()}
    crisis = max(runs["none"].crises, key=lambda crisis: crisis.cascade_size)
    peak, settings = max(shown["none"]), runs["none"].parameters
    options = [f"Below {RECESSION:.0%}", f"{RECESSION:.0%} to 20%", "Above 20%"]
    _, usual = many_seeds.usual()
    return Step(
        title="After the crisis",
        text=[
            "Netting is back. Why should anyone but bankers care? Suppose that a failed bank is "
            f"**closed**: it makes no loan for {settings.closure_steps} steps, and then reopens.",
            "**Unemployment** is the share of workers without a job, and above "
            f"{RECESSION:.0%} we call it a **recession**. In this new run with no tax, "
            f"{crisis.cascade_size} of the {settings.n_banks} banks fail in step {crisis.step}.",
        ],
        picture=pictures.lines(
            "Unemployment, in % of workers",
            shown,
            steps[0],
            known=crisis.step,
            event=f"{crisis.cascade_size} banks fail",
            level=100 * RECESSION,
        ),
        question="How high does unemployment go?",
        options=options,
        answer=options[(peak > 100 * RECESSION) + (peak > 20)],
        why=[
            f"It reaches {peak:.0f}%. Firms that find no open bank cannot pay their workers. Some "
            "go bankrupt, and that brings down more banks. With the same luck and the systemic "
            "risk tax, no bank fails in these steps.",
            "We picked this run because it shows the contrast. In some runs, the taxed economy "
            f"has a recession too. Over {len(many_seeds.SEEDS)} runs of {many_seeds.N_STEPS:,} "
            f"steps, unemployment averages {usual['none']['unemployment']:.1%} with no tax and "
            f"{usual['srt']['unemployment']:.1%} with the systemic risk tax. These figures rest "
            f"on our choice of closing a bank for {settings.closure_steps} steps.",
        ],
        link=f"seed={RECESSION_SEED}&resolution=closure&step={crisis.step - 1}",
    )
