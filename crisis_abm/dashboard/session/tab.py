"""All that the server holds for one browser tab, and what it can be asked."""

import logging
import secrets
from concurrent.futures import Future
from typing import Any

import pandas as pd

from crisis_abm.dashboard.controls.fields import read
from crisis_abm.dashboard.controls.policies import CHOICES
from crisis_abm.dashboard.controls.settings import OPENING_STEP, Settings
from crisis_abm.dashboard.runs import questions
from crisis_abm.dashboard.runs.monte_carlo import SEEDS, MonteCarlo
from crisis_abm.dashboard.runs.questions import Questions
from crisis_abm.dashboard.runs.recordings import library
from crisis_abm.dashboard.server import workers
from crisis_abm.dashboard.session import downloads, lesson
from crisis_abm.dashboard.session.dispatch import call
from crisis_abm.dashboard.session.uploaded_data import UploadedData
from crisis_abm.dashboard.views import distributions
from crisis_abm.dashboard.views.setup import setup
from crisis_abm.errors import InputError
from crisis_abm.files.opening.sources import Upload
from crisis_abm.validation import check_names


class Tab:
    """Each method `on_<action>` is an action that the page can send, and gets the new screen.

    The screen has what `show_<view>` gives for the view that is open. While that says
    "is_waiting", the page asks again. What a run looks like is asked of `Questions`.
    """

    def __init__(self, query: str = "") -> None:
        self.view = "economies"
        self._uploaded = UploadedData()
        self._study: MonteCarlo | None = None
        self._n_seeds = {"text": str(SEEDS.default), "error": ""}
        self._download: Upload | None = None
        self._lesson: Future[Upload] | None = None
        self._questions: Questions | None = None
        self.on_open(query)

    def answer(self, action: str, /, **details: Any) -> dict[str, Any]:
        """Whatever happens, the page lives on."""
        try:
            if hasattr(Questions, f"about_{action}"):
                self._questions = self._questions or Questions(self.settings.economies())
                return call(self._questions, "about_", action, details)
            self._questions = None  # an action may change the economies
            call(self, "on_", action, details)
            return self._screen()
        except InputError as error:
            return {"fault": f"That could not be done: {error}"}
        except Exception as error:
            logging.getLogger(__name__).exception("The dashboard could not %s", action)
            return {"fault": f"That could not be done ({error}). Press Reset to try again."}

    def close(self) -> None:
        self.on_cancel_runs()
        self._uploaded.close()
        if self._lesson:
            self._lesson.cancel()

    def on_open(self, query: str) -> None:
        self.settings = Settings()
        self._faults = self.settings.follow_link(query)[:3]

    def on_refresh(self) -> None:
        pass

    def on_view(self, view: str) -> None:
        views = [name.removeprefix("show_") for name in dir(self) if name.startswith("show_")]
        check_names([view[:40]], views, "view")
        self.view = view

    def on_set(self, name: str, text: str) -> None:
        self.settings.enter_one(name, text)

    def on_new_seed(self) -> None:
        self.on_set("seed", str(secrets.randbelow(100_000)))

    def on_defaults(self) -> None:
        self.settings.restore_defaults()

    def on_start_runs(self, text: str, step: int = OPENING_STEP) -> None:
        self._n_seeds = {"text": text, "error": ""}
        try:
            n_seeds = read(SEEDS, text)
        except InputError as error:
            self._n_seeds["error"] = str(error)
            return
        self.on_cancel_runs()
        self._study = MonteCarlo(self.settings.economies(), n_seeds, questions.STEP.check(step))

    def on_cancel_runs(self) -> None:
        if self._study:
            self._study.cancel()

    def on_data(self, verb: str, **details: Any) -> None:
        call(self._uploaded, "on_", verb, details)

    def on_download(self, what: str, tax: str = "none", step: int = 0, stage: int = 0) -> None:
        economies = self.settings.economies()
        if what == "series":
            self._download = downloads.time_series(economies, questions.STEP.check(step))
        elif what in ("graphml", "csv"):
            check_names([tax[:40]], economies, "economy")
            with library.borrow(economies[tax]) as recording:
                model = recording.model_at(*questions.moment(step, stage))
                files = downloads.network(model, f".{what}", tax)
            self._download = downloads.zipped(files) if what == "csv" else files[0]
        elif what == "runs" and self._study:
            self._download = downloads.as_csv("runs.csv", pd.DataFrame(self._study.rows()))
        elif what in self._uploaded.files:
            self._download = self._uploaded.files[what]
        else:
            raise InputError(f"there is no file {what[:40]!r} to download")

    def on_export(self, query: str) -> None:
        """Have a worker make the lesson in one file. It is downloaded once it is ready."""
        self._lesson = self._lesson or workers.submit(lesson.export, query, dict(CHOICES))

    def show_economies(self) -> dict[str, Any]:
        return {}

    def show_desk(self) -> dict[str, Any]:
        return {}

    def show_data(self) -> dict[str, Any]:
        shown = self._uploaded.show()
        return {"data": shown, "is_waiting": bool(shown["working"])}

    def show_runs(self) -> dict[str, Any]:
        study, economies = self._study, self.settings.economies()
        if study is None:
            return {"runs": distributions.results([], economies) | {"seeds": self._n_seeds}}
        running = study.running  # asked first, so that no last row is missed
        shown = distributions.results(study.rows(), study.economies, study.failure) | {
            "seeds": self._n_seeds,
            "running": running,
            "study": distributions.about(study.economies, study.n_seeds, study.step)
            | {"first_seed": str(study.first_seed), "is_stale": study.economies != economies},
        }
        return {"runs": shown, "is_waiting": running}

    def _screen(self) -> dict[str, Any]:
        if self._lesson and self._lesson.done() and not self._download:
            finished, self._lesson = self._lesson, None
            self._download = finished.result()
        screen = setup(self.settings) | getattr(self, f"show_{self.view}")()
        download, faults = self._download, self._faults
        self._download, self._faults = None, []
        return screen | {
            "link_faults": faults,
            "download": download and downloads.for_browser(download),
            "is_exporting": self._lesson is not None,
        }
