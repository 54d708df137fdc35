"""The measures of a panel, period by period."""

from collections.abc import Iterable, Mapping

import pandas as pd

from crisis_abm.analysis.system import BankingSystem
from crisis_abm.files.text import counted, listed, quoted


class History:
    """What `by_period` returns. `systems` has a `BankingSystem` for each period, in order."""

    def __init__(self, systems: Mapping[str, BankingSystem]) -> None:
        self.systems = dict(systems)
        self._latest = latest = [*systems.values()][-1]
        self.gross, self.estimated = latest.gross, latest.estimated
        self.warnings = tuple(self._with_periods(system.warnings for system in systems.values()))

    def __repr__(self) -> str:
        return f"<History: {self.what_was_read()['period']}>"

    def what_was_read(self) -> dict[str, str]:
        """Return `BankingSystem.what_was_read`. A fact true of only some periods names them."""
        read = {period: system.what_was_read() for period, system in self.systems.items()}
        facts = {}
        for topic in dict.fromkeys(topic for lines in read.values() for topic in lines):
            parts = self._with_periods(s._notes.about(topic) for s in self.systems.values())
            more = f"; and {len(parts) - 4:,} more, in the periods' own results" * (len(parts) > 4)
            facts[topic] = "; ".join(parts[:4]) + more or self._latest.what_was_read()[topic]
        first, last = (quoted(period) for period in (next(iter(read)), next(reversed(read))))
        facts["period"] = f"{counted(len(read), 'period')}, from {first} to {last}, each on its own"
        return facts

    def assumptions(self) -> dict[str, str]:
        """Return what the numbers rest on, in words, as the latest period's system states it."""
        return self._latest.assumptions()

    def dropped(self) -> pd.DataFrame:
        """Return every row that `drop_invalid` left out: its file, row, problem and cells."""
        rows = pd.concat(system.dropped() for system in self.systems.values())
        return rows.drop_duplicates(ignore_index=True)

    def measures(self) -> pd.DataFrame:
        """Return the system's size, expected loss and riskiest bank, with a row for each period.

        `lending` is the sum of the exposures, after any netting.
        """
        rows = []
        for system in self.systems.values():
            banks = system.banks()
            rows.append(
                {
                    "n_banks": len(banks),
                    "n_liabilities": system.n_liabilities,
                    "lending": float(system.exposures().sum()),
                    "expected_systemic_loss": system.expected_systemic_loss(),
                    "highest_debtrank": banks["debtrank"].max(),
                    "riskiest_bank": banks["debtrank"].idxmax(),
                    "largest_cascade": banks["cascade_size"].max(),
                }
            )
        return pd.DataFrame(rows, pd.Index(list(self.systems), name="period"))

    def banks(self) -> pd.DataFrame:
        """Return the table of `BankingSystem.banks`, with a row for each period and bank."""
        return pd.concat(
            {p: system.banks() for p, system in self.systems.items()}, names=["period"]
        )

    def _with_periods(self, texts_by_period: Iterable[Iterable[str]]) -> list[str]:
        """Each text once, with its periods unless it comes in all of them."""
        periods: dict[str, list[str]] = {}
        for period, texts in zip(self.systems, texts_by_period, strict=True):
            for text in texts:
                periods.setdefault(text, []).append(period)
        return [
            text if len(some) == len(self.systems) else f"in {listed(some, 3)}, {text}"
            for text, some in periods.items()
        ]
