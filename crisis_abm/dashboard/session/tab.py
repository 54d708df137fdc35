"""All that the server holds for one browser tab, and what it can be asked."""

import logging
import secrets
from concurrent.futures import Future
from typing import Any

import pandas as pd

from crisis_abm.dashboard.controls.fields import read
from crisis_abm.dashboard.controls.policies import CHOICES
from crisis_abm.dashboard.controls.resolutions import RESOLUTIONS
from crisis_abm.dashboard.controls.settings import OPENING_STEP, Settings
from crisis_abm.dashboard.runs import questions
from crisis_abm.dashboard.runs.monte_carlo import SEEDS, MonteCarlo
from crisis_abm.dashboard.runs.questions import Questions
from crisis_abm.dashboard.runs.recordings import library
from crisis_abm.dashboard.server import workers
from crisis_abm.dashboard.session import downloads, offline_file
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
        """Carry out an action or answer a question. Any failure comes back as a "fault" to show."""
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
        """Stop the tab's background jobs, and drop their results."""
        self.on_cancel_runs()
        self._uploaded.close()
        if self._lesson:
            self._lesson.cancel()

    def on_open(self, query: str) -> None:
        """Replace all settings with those of a link's query."""
        self.settings = Settings()
        self._faults = self.settings.follow_link(query)[:3]

    def on_refresh(self) -> None:
        """Change nothing: the page only wants the screen again."""

    def on_view(self, view: str) -> None:
        """Switch to the view of that name."""
        views = [name.removeprefix("show_") for name in dir(self) if name.startswith("show_")]
        check_names([view[:40]], views, "view")
        self.view = view

    def on_set(self, name: str, text: str) -> None:
        """Set the seed, a parameter or a panel's entry to the text that was typed."""
        self.settings.enter_one(name, text)

    def on_new_seed(self) -> None:
        """Switch to a seed drawn at random."""
        self.on_set("seed", str(secrets.randbelow(100_000)))

    def on_defaults(self) -> None:
        """Put every parameter and panel back to its default."""
        self.settings.restore_defaults()

    def on_start_runs(self, text: str, step: int = OPENING_STEP) -> None:
        """Start Many runs. `text` is the number of seeds, and they are compared at `step`."""
        self._n_seeds = {"text": text, "error": ""}
        try:
            n_seeds = read(SEEDS, text)
        except InputError as error:
            self._n_seeds["error"] = str(error)
            return
        self.on_cancel_runs()
        self._study = MonteCarlo(self.settings.economies(), n_seeds, questions.STEP.check(step))

    def on_cancel_runs(self) -> None:
        """Stop Many runs, and keep the results so far."""
        if self._study:
            self._study.cancel()

    def on_data(self, verb: str, **details: Any) -> None:
        """Pass a request of the view "Your data" to the method `on_<verb>` of `UploadedData`."""
        call(self._uploaded, "on_", verb, details)

    def on_download(self, what: str, tax: str = "none", step: int = 0, stage: int = 0) -> None:
        """Send a file with the next screen: "series", "graphml", "csv", "runs" or a result's name.

        A network is that of the economy labelled `tax`, at `step` and `stage`.
        """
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
        offered = dict(CHOICES), dict(RESOLUTIONS)
        self._lesson = self._lesson or workers.submit(offline_file.export, query, *offered)

    def show_economies(self) -> dict[str, Any]:
        """Add nothing to the screen: the three economies are drawn from frames."""
        return {}

    def show_desk(self) -> dict[str, Any]:
        """Add nothing to the screen: the desk asks for its quotes as a question."""
        return {}

    def show_data(self) -> dict[str, Any]:
        """Return the state of the uploads, and the results of the jobs on them."""
        shown = self._uploaded.show()
        return {"data": shown, "is_waiting": bool(shown["working"])}

    def show_runs(self) -> dict[str, Any]:
        """Return the distributions of Many runs, as far as they have come in."""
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
