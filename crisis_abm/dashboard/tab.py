"""All that one browser tab holds, what it can be asked to do, and what it shows."""

import logging
import secrets
from collections.abc import Sequence
from typing import Any

import pandas as pd

from crisis_abm.crisis import Crisis
from crisis_abm.dashboard import downloads, stages
from crisis_abm.dashboard.comparison import Comparison
from crisis_abm.dashboard.desk import Desk
from crisis_abm.dashboard.monte_carlo import SEEDS, MonteCarlo
from crisis_abm.dashboard.own_data import OwnData
from crisis_abm.dashboard.settings import TAX, Settings, read
from crisis_abm.dashboard.views import bank, cascades, charts, distributions, networks
from crisis_abm.drawing.style import DEBTRANK_COLOURS
from crisis_abm.errors import InputError
from crisis_abm.files.opening.sources import Upload
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import TAXES

SECONDS_TO_OPEN = 0.3  # a run that needs longer to reach its opening step is seen getting there


class Tab:
    """Each method `on_<action>` is an action that the page can send."""

    def __init__(self, query: str = "") -> None:
        self.settings = Settings()
        self.focus, faults = self.settings.follow_link(query)  # the tax that is shown alone
        self.notice = f"Part of the link was left out: {'. '.join(faults[:3])}" if faults else ""
        self.view = "economies"
        self.bank: int | None = None
        self.what_if: Crisis | None = None
        self.desk, self.own_data = Desk(), OwnData()
        self.study: MonteCarlo | None = None
        self._n_seeds = {"text": str(SEEDS.default), "error": ""}
        self._download: Upload | None = None
        self._start_again()

    def answer(self, action: str, **details: Any) -> dict[str, Any]:
        """Carry out an action, and return the screen. Whatever happens, the page lives on."""
        try:
            getattr(self, f"on_{action}")(**details)
            return self._frame() | self._contents()
        except InputError as error:
            self.notice = f"That could not be done: {error}"
        except Exception as error:
            logging.getLogger(__name__).exception("The dashboard could not %s", action)
            self.notice = f"That could not be done ({error}). Press Reset to start again."
        self._opening_step = 0
        return self._frame() | {"failed": True}

    def close(self) -> None:
        self.on_cancel_runs()
        self.own_data.close()

    def on_refresh(self) -> None:
        if self.is_opening:
            self.comparison.advance(self._opening_step - self.comparison.step, SECONDS_TO_OPEN)

    def on_reset(self) -> None:
        self.notice = ""
        self._start_again()
        self.on_refresh()

    def on_advance(self, steps: int = 1) -> None:
        self._opening_step, self.what_if = 0, None
        self.comparison.advance(steps)

    def on_stage(self) -> None:
        self._opening_step, self.what_if = 0, None
        self.comparison.advance_stage()

    def on_set(self, name: str, text: str) -> None:
        before = self.settings.values
        self.settings.enter({name: text})
        if self.settings.values != before:
            self.on_reset()

    def on_new_seed(self) -> None:
        self.on_set("seed", str(secrets.randbelow(100_000)))

    def on_defaults(self) -> None:
        self.settings.restore_defaults()
        self.on_reset()

    def on_dismiss(self) -> None:
        self.notice = ""

    def on_view(self, view: str) -> None:
        self.view = view

    def on_focus(self, tax: str | None, bank: int | None = None) -> None:
        self.focus = tax and TAX.check(tax)
        self.bank, self.what_if = bank if tax else None, None

    def on_what_if(self) -> None:
        if self.bank is not None and self.model.crisis is None:
            self.what_if = None if self.what_if else cascades.what_if(self.model, self.bank)

    def on_borrower(self, bank: int) -> None:
        self.desk.borrower = bank

    def on_amount(self, text: str) -> None:
        self.desk.enter_amount(text)

    def on_start_runs(self, text: str) -> None:
        self._n_seeds = {"text": text, "error": ""}
        try:
            n_seeds = read(SEEDS, text)
        except InputError as error:
            self._n_seeds["error"] = str(error)
            return
        self.on_cancel_runs()
        self.study = MonteCarlo(self.settings.parameters, self.settings.values["seed"], n_seeds)

    def on_cancel_runs(self) -> None:
        if self.study:
            self.study.cancel()

    def on_data(self, verb: str, **details: Any) -> None:
        getattr(self.own_data, f"on_{verb}")(**details)

    def on_download(self, what: str, tax: str = "none") -> None:
        model = self.comparison.models[tax]
        if what == "series":
            self._download = downloads.time_series(self.comparison)
        elif what == "graphml":
            [self._download] = downloads.network(model, ".graphml")
        elif what == "csv":
            self._download = downloads.zipped(downloads.network(model, ".csv"))
        elif what == "runs" and self.study:
            self._download = downloads.as_csv("runs.csv", pd.DataFrame(self.study.rows()))
        else:
            self._download = self.own_data.files.get(what)

    @property
    def model(self) -> CrisisModel:
        """The economy that fills the screen. The desk has most to show under the SRT."""
        return self.comparison.models[self.focus or "srt"]

    @property
    def is_opening(self) -> bool:
        return self.comparison.running and self.comparison.step < self._opening_step

    def _start_again(self) -> None:
        self.comparison = Comparison(self.settings.values["seed"], self.settings.parameters)
        self._opening_step, self.what_if = self.settings.values["step"], None
        if self.bank is not None and self.bank >= len(self.model.banks):
            self.bank = None

    def _frame(self) -> dict[str, Any]:
        """What surrounds every view."""
        comparison, download, self._download = self.comparison, self._download, None
        return {
            "view": self.view,
            "focus": self.focus,
            "taxes": networks.TAX_STYLES,
            "form": self.settings.form(),
            "link": self.settings.link(self.focus),
            "notice": self.notice,
            "download": download and downloads.for_browser(download),
            "step": comparison.step,
            "max_steps": self.model.parameters.max_steps,
            "net_cascades": self.model.parameters.net_cascades,
            "is_opening": self.is_opening,
            "running": comparison.running,
            "crashed": [tax for tax, model in comparison.models.items() if model.crisis],
            "stages": [
                {"title": stages.title(stage), "is_latest": stage == comparison.stage}
                for stage in (CrisisModel.STAGES if comparison.stage else ())
            ],
        }

    def _contents(self) -> dict[str, Any]:
        if self.view == "desk":
            return {"desk": self.desk.show(self.model)}
        if self.view == "runs":
            return self._runs()
        if self.view == "data":
            shown = self.own_data.show()
            return {"data": shown, "is_waiting": bool(shown["working"])}
        taxes: Sequence[str] = [self.focus] if self.focus else TAXES
        return {
            "panels": [networks.panel(self.comparison, tax, self.what_if) for tax in taxes],
            "legend": {"colours": DEBTRANK_COLOURS},
            "charts": charts.live_charts(self.comparison),
            "bank": None if self.bank is None else bank.details(self.model, self.bank),
        }

    def _runs(self) -> dict[str, Any]:
        study = self.study
        running = bool(study and study.running)  # asked first, so that no last row is missed
        about = study and {
            "total": study.n_seeds,
            "first_seed": str(study.first_seed),
            "is_stale": study.parameters != self.settings.parameters,
            "net_cascades": study.parameters["net_cascades"],
        }
        shown = {"seeds": self._n_seeds, "running": running, "study": about}
        return {"runs": shown | distributions.results(study), "is_waiting": running}
