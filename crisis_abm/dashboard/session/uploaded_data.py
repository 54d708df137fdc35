"""The view for a user's own files: `crisis-abm risk`, `stress` and `quote`, with uploads.

The files stay in memory, and are gone when the tab closes.
"""

from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from crisis_abm.analysis import Upload
from crisis_abm.dashboard.controls.settings import OPENING_SEED, OPENING_STEP
from crisis_abm.dashboard.server import workers
from crisis_abm.dashboard.session import downloads
from crisis_abm.dashboard.session import upload_jobs as jobs
from crisis_abm.errors import InputError
from crisis_abm.files.options import COLUMN_ROLES, MODELS
from crisis_abm.files.text import printable
from crisis_abm.model import CrisisModel

MAX_MEGABYTES = 50
_ROLES = ("exposures", "banks", "further", "scenarios", "holdings", "markets")


def _check_role(role: str) -> None:
    if role not in _ROLES:
        raise InputError(f"there is no file called {printable(role, 60)}")


class UploadedData:
    """One tab's uploads and results. Each method `on_<verb>` is a request from the view."""

    def __init__(self) -> None:
        self.files: dict[str, Upload] = {}  # results to download
        self._uploads: dict[str, Upload] = {}  # by role
        self._arriving = bytearray()
        self._options: dict[str, Any] = {}
        self._jobs: dict[str, Future[Any]] = {}
        self._results: dict[str, dict[str, Any]] = {}  # by job: report, quote, shock, stress
        self._upload_errors: dict[str, str] = {}

    def on_upload(self, role: str, name: str, size: int, offset: int, content: bytes = b"") -> None:
        """Take the piece at `offset` of a file of `size` bytes. `role` says which table it is.

        Files come in pieces because a whole one can be too long for a message.
        """
        _check_role(role)
        self._upload_errors.pop(role, None)
        self._arriving[offset:] = content
        if len(self._arriving) != offset + len(content):
            self._arriving.clear()
            self._upload_errors[role] = "The connection broke during the upload. Try again."
        elif max(size, len(self._arriving)) > MAX_MEGABYTES * 10**6:
            self._arriving.clear()
            self._upload_errors[role] = (
                f"{printable(name, 60)} is larger than the {MAX_MEGABYTES} MB that the dashboard "
                "takes. Use crisis-abm risk for it."
            )
        elif len(self._arriving) >= size:
            self._uploads[role] = Upload(name, bytes(self._arriving))
            self._arriving.clear()
            self._changed(role)

    def on_remove(self, role: str) -> None:
        """Forget the file that has this role, and the results that rest on it."""
        _check_role(role)
        self._uploads.pop(role, None)
        self._upload_errors.pop(role, None)
        self._changed(role)

    def on_option(self, name: str, value: str | bool) -> None:
        """Set an option for reading the files, and make the report again."""
        if name not in jobs.OPTIONS or not isinstance(value, str | bool):
            raise InputError(f"there is no option {printable(name, 60)} with such a value")
        self._options[name] = value
        self._analyse()

    def on_quote(self, texts: Mapping[str, str], on_top: bool) -> None:
        """Start quoting the loan that `texts` describes, as `upload_jobs.quote` does."""
        self._start("quote", jobs.quote, texts, on_top)

    def on_shock(self, banks: list[str], distress: str) -> None:
        """Start working out what follows if these banks are in that much distress."""
        self._start("shock", jobs.shock, banks, distress)

    def on_stress(self, texts: Mapping[str, str], banks: list[str]) -> None:
        """Start the stress test that `texts` describes, as `upload_jobs.stress` does."""
        self._forget_stress_test()
        self._start("stress", jobs.stress, texts, banks)

    def on_example(self) -> None:
        """Replace the uploads with the network of the dashboard's opening run."""
        model = CrisisModel(run_seed=OPENING_SEED, max_steps=OPENING_STEP)
        model.run_model()
        exposures, banks = downloads.network(model, ".csv")
        self._uploads = {"exposures": exposures, "banks": banks}
        self._options, self._upload_errors = {}, {}
        self._analyse()

    def close(self) -> None:
        """Cancel the jobs that are waiting, and drop all results."""
        for job in self._jobs.values():
            job.cancel()
        self._jobs, self._results, self.files = {}, {}, {}

    def show(self) -> dict[str, Any]:
        """Collect the jobs that have finished, and return all that the view shows."""
        for name in [name for name, job in self._jobs.items() if job.done()]:
            try:
                self._results[name] = self._jobs.pop(name).result()
                self.files |= self._results[name].pop("files", {})
            except InputError as error:
                self._results[name] = {"error": str(error)}
            except (BrokenExecutor, MemoryError):
                self._results[name] = {"error": "The server ran out of memory, or was stopped."}
        return {
            "uploads": {role: printable(file.name) for role, file in self._uploads.items()},
            "upload_errors": self._upload_errors,
            "max_bytes": MAX_MEGABYTES * 10**6,
            "options": self._options,
            "column_roles": COLUMN_ROLES,
            "models": {name: model.title for name, model in MODELS.items()},
            "models_on_holdings": [name for name, model in MODELS.items() if model.on_holdings],
            "zeta": str(jobs.TERMS["zeta"].default),
            "working": list(self._jobs),
            "downloads": list(self.files),
            **self._results,
        }

    def _changed(self, role: str) -> None:
        has_network = "page" in self._results.get("report", {})
        if role == "scenarios" or (role in jobs.OF_FIRE_SALES and has_network):
            self._forget_stress_test()  # nothing else reads that file
        else:
            self._analyse()

    def _forget_stress_test(self) -> None:
        self._results.pop("stress", None)
        self.files = {
            name: file for name, file in self.files.items() if name not in jobs.STRESS_FILES
        }
        if job := self._jobs.pop("stress", None):
            job.cancel()

    def _analyse(self) -> None:
        self.close()
        self._start("report", jobs.report)

    def _start(self, name: str, job: Callable[..., Any], *arguments: Any) -> None:
        self._results.pop(name, None)
        sells = any(role in self._uploads for role in jobs.OF_FIRE_SALES)
        if "exposures" in self._uploads or (sells and "banks" in self._uploads):
            given = dict(self._uploads), dict(self._options)
            self._jobs[name] = workers.submit(job, *given, *arguments)
