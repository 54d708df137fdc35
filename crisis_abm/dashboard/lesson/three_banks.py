"""The steps on made-up banks. Their debts are chosen here, and the model's rules do the rest."""

import numpy as np

from crisis_abm.dashboard.lesson import pictures
from crisis_abm.dashboard.lesson.pictures import Banks
from crisis_abm.dashboard.lesson.step import Step

A, B, C = range(3)
EQUITY = 10
LOAN = 6


def _banks(debts: dict[tuple[int, int], float], count: int = 3, is_netted: bool = True) -> Banks:
    owed = np.zeros((count, count))
    for pair, amount in debts.items():
        owed[pair] = amount
    return Banks(list("ABC"[:count]), np.full(count, float(EQUITY)), owed, is_netted)


def _case(banks: Banks, label: str) -> pictures.Case:
    return pictures.cascade(banks, A) | {"debts": pictures.arrows(banks.owed), "label": label}


def _coins(amount: float) -> str:
    return f"{amount:g} coins"


def equity() -> Step:
    """A loss drains a lender's equity."""
    sizes = range(2, 16, 2)
    chains = {size: _banks({(A, B): size, (B, C): LOAN}) for size in sizes}
    cases = [_case(banks, f"A owes B {size} coins") for size, banks in chains.items()]
    left = EQUITY - chains[LOAN].losses(A)[B]
    return Step(
        title="A bank's cushion",
        text=[
            "Banks lend to each other. An arrow points from a borrower to the lender that it owes.",
            "A bank's **equity** is its own money: what it has, less what it owes. Losses come out "
            "of it. If they are larger than its equity, the bank **fails** and repays nothing. "
            f"Each bank here has {EQUITY} coins of equity.",
        ],
        picture=pictures.few_banks(
            chains[LOAN],
            cases,
            sizes.index(LOAN),
            control="slider",
            prompt="Try it: how large a loan brings B down?",
        ),
        question="Bank A fails. What happens to bank B?",
        options=["Nothing", "It loses money, but survives", "It fails too"],
        answer="It loses money, but survives" if left >= 0 else "It fails too",
        why=[
            f"B never gets back the {LOAN} coins that A owed it, so its equity drains from "
            f"{EQUITY} to {left:g}. That is still above zero. B can repay C, and C loses nothing."
        ],
    )


def cascade() -> Step:
    """Losses from two failures add up."""
    to_b, direct, onward, sizes = 12, 4, 8, range(2, 12, 2)
    systems = {size: _banks({(A, B): to_b, (A, C): direct, (B, C): size}) for size in sizes}
    cases = [_case(banks, f"B owes C {size} coins") for size, banks in systems.items()]
    options = ["Only A", "A and B", "All three"]
    return Step(
        title="A cascade",
        text=[
            "When one failure causes another, that is a **cascade**. Now A has borrowed more, and "
            f"from both of the others. Each bank still has {EQUITY} coins of equity."
        ],
        picture=pictures.few_banks(
            systems[onward],
            cases,
            sizes.index(onward),
            control="slider",
            prompt="Try it: how small must B's debt be to save C?",
        ),
        question="Bank A fails. Which banks are down in the end?",
        options=options,
        answer=options[len(systems[onward].fallen(A)) - 1],
        why=[
            f"B loses {to_b} coins, more than its {EQUITY}, and fails. C loses {direct} on A, and "
            f"then {onward} on B. It could bear either loss, but not both: they add up to "
            f"{systems[onward].losses(A)[C]:g}.",
            "The danger that one failure brings down many banks is called **systemic risk**.",
        ],
    )


def debtrank() -> Step:
    """Distress spreads even if nobody else fails."""
    banks = _banks({(A, B): LOAN, (B, C): LOAN})
    _, hit, passed_on = banks.network.final_distress(A)
    return Step(
        title="DebtRank",
        text=[
            f"Back to the first question. B survived A's failure, but lost {hit:.0%} of its "
            "equity. A weakened bank is less sure to repay, so C is worse off too.",
            "**DebtRank** is a score that counts such harm. Its rule: if a bank has lost "
            f"{hit:.0%} of its equity, then {hit:.0%} of every loan to it is **at risk**.",
        ],
        picture=pictures.few_banks(
            banks,
            [pictures.distress(banks, bank) for bank in (A, B, C)],
            before=pictures.cascade(banks, A)["scenes"][-1],
            control="tap",
            prompt="Try it: tap B or C to see its DebtRank.",
        ),
        question=f"C has lent B {LOAN} coins. How many of them are at risk?",
        options=["None", _coins(hit * LOAN), f"All {LOAN}"],
        answer=_coins(passed_on * EQUITY),
        why=[
            f"{hit:.0%} of {LOAN} coins is {hit * LOAN:g}, which is {passed_on:.0%} of C's equity.",
            f"So A's failure hits B by {hit:.0%} and C by {passed_on:.0%}. The average is "
            f"{banks.network.debtranks()[A]:.0%}, and so A's DebtRank is "
            f"{banks.network.debtranks()[A]:.2f}. B and C count equally because each has lent "
            f"{LOAN} coins. At 0 a bank's failure harms nobody, and at 1 it wipes out every "
            "lender.",
        ],
    )


def netting(gross: dict[str, float], net: dict[str, float]) -> Step:
    """Debts in both directions cancel. `gross` and `net` are all the model's debts, by tax."""
    there, back = 12, 9
    debts: dict[tuple[int, int], float] = {(A, B): there, (B, A): back}
    netted, unnetted = _banks(debts, 2), _banks(debts, 2, is_netted=False)
    cancelled = {tax: 1 - net[tax] / gross[tax] for tax in gross}
    return Step(
        title="Debts that cancel",
        text=[
            "Two banks often owe each other. If one fails, the law first sets the two debts "
            "against each other, and only the difference is still owed. This is **netting**.",
            "The full amounts are **gross debts**, and the difference is the **net debt**. The "
            "arrows among the twenty banks were net debts.",
        ],
        picture=pictures.few_banks(
            netted,
            [_case(netted, "With netting"), _case(unnetted, "Without netting")],
            control="switch",
            prompt="Try it: what if the law did not allow netting?",
        ),
        question="Bank A fails. With netting, how much does B lose?",
        options=[_coins(amount) for amount in (there - back, back, there)],
        answer=_coins(netted.losses(A)[B]),
        why=[
            f"B never gets its {there} coins, but keeps the {back} that it owed A: {there} less "
            f"{back} is {netted.losses(A)[B]:g}. Without netting it would still have to repay, and "
            f"would lose all {unnetted.losses(A)[B]:g}.",
            "So borrowing from a bank that owes you lowers the risk, and usually costs no systemic "
            f"risk tax. Banks seek such loans out. Under that tax, {cancelled['srt']:.0%} of the "
            f"twenty banks' debts cancel, against {cancelled['none']:.0%} with no tax.",
        ],
    )
