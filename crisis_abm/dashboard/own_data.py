"""The view for a user's own files: `crisis-abm risk` and `crisis-abm quote`, with uploads.

The files stay in memory, and are gone when the tab closes.
"""

import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from crisis_abm.analysis import DataWarning, History, Upload, by_period, display, html_report, load
from crisis_abm.dashboard import downloads, workers
from crisis_abm.dashboard.settings import FIELDS, OPENING_SEED, OPENING_STEP, read
from crisis_abm.errors import InputError
from crisis_abm.files.frames import as_csv
from crisis_abm.files.options import COLUMN_ROLES, conditions, spelled_as_flags
from crisis_abm.files.text import printable, spreadsheet_text
from crisis_abm.model import CrisisModel
from crisis_abm.parameters import Parameter
from crisis_abm.risk.network import MAX_BANKS_EXACT

MAX_MEGABYTES = 50

TERMS = {
    "amount": Parameter("amount", 1.0, "", "", 0, 10**18),
    "zeta": FIELDS["zeta"],
    "maturity": Parameter("maturity", 1.0, "", "", 0, 100),
    "hazard_rate": Parameter("hazard_rate", 1.0, "", "", 0, 100),
    "discount_rate": Parameter("discount_rate", 1.0, "", "", -1, 1),
}
AMOUNT_SCALE = Parameter("amount_scale", 1.0, "", "", 0, 10**18)
DISTRESS = Parameter("distress", 1.0, "", "", 0, 1)


class OwnData:
    """Each method `on_<verb>` is something that the view can ask for."""

    def __init__(self) -> None:
        self.files: dict[str, Upload] = {}  # results to download
        self._uploads: dict[str, Upload] = {}  # by role: exposures, banks
        self._arriving = bytearray()
        self._options: dict[str, Any] = {}
        self._jobs: dict[str, Future[Any]] = {}
        self._results: dict[str, dict[str, Any]] = {}  # by job: report, quote, shock
        self._upload_errors: dict[str, str] = {}

    def on_upload(self, role: str, name: str, size: int, offset: int, content: bytes = b"") -> None:
        """Take one piece of a file: a whole one can be too long for a message."""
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
            self._analyse()

    def on_remove(self, role: str) -> None:
        self._uploads.pop(role, None)
        self._upload_errors.pop(role, None)
        self._analyse()

    def on_option(self, name: str, value: str | bool) -> None:
        self._options[name] = value
        self._analyse()

    def on_quote(self, texts: Mapping[str, str], on_top: bool) -> None:
        self._start("quote", quote, texts, on_top)

    def on_shock(self, banks: list[str], distress: str) -> None:
        self._start("shock", shock, banks, distress)

    def on_example(self) -> None:
        model = CrisisModel(run_seed=OPENING_SEED, max_steps=OPENING_STEP)
        model.run_model()
        exposures, banks = downloads.network(model, ".csv")
        self._uploads = {"exposures": exposures, "banks": banks}
        self._options, self._upload_errors = {}, {}
        self._analyse()

    def close(self) -> None:
        for job in self._jobs.values():
            job.cancel()
        self._jobs, self._results, self.files = {}, {}, {}

    def show(self) -> dict[str, Any]:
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
            "zeta": str(TERMS["zeta"].default),
            "working": list(self._jobs),
            "downloads": list(self.files),
            **self._results,
        }

    def _analyse(self) -> None:
        self.close()
        self._start("report", report)

    def _start(self, name: str, job: Callable[..., Any], *arguments: Any) -> None:
        self._results.pop(name, None)
        if "exposures" in self._uploads:
            given = dict(self._uploads), dict(self._options)
            self._jobs[name] = workers.submit(job, *given, *arguments)


# The rest runs in a worker, where a large file holds up nobody's page.


@spelled_as_flags()
def report(uploads: Mapping[str, Upload], options: Mapping[str, Any]) -> dict[str, Any]:
    system = _load(uploads, options)
    if isinstance(system, History):  # a quote or a shock needs one period, and so gets no names
        page, names = html_report(system), []
        tables = {"periods.csv": system.measures(), "banks.csv": system.banks()}
    else:
        page = html_report(system, exact=len(system.names) <= MAX_BANKS_EXACT)
        banks = display.ranked_banks(system)
        names = list(map(str, banks.index))
        tables = {"banks.csv": banks, "liabilities.csv": system.liabilities("auto")}
    files = [Upload("report.html", page.encode())]
    files += [_csv(name, table, system) for name, table in tables.items()]
    if len(dropped := system.dropped()):
        files.append(_csv("dropped.csv", dropped.map(spreadsheet_text), None))
    return {
        "page": page,
        "names": names,
        "files": {file.name: file for file in files},
    }


@spelled_as_flags()
def quote(
    uploads: Mapping[str, Upload],
    options: Mapping[str, Any],
    texts: Mapping[str, str],
    on_top: bool,
) -> dict[str, Any]:
    terms = {
        name: read(parameter, texts.get(name, ""))
        for name, parameter in TERMS.items()
        if name in ("amount", "zeta") or texts.get(name, "").strip()
    }
    system = _load(uploads, options)
    quotes = system.quote(texts["borrower"], on_top=on_top, **terms)
    return {
        "summary": f"The tax on a loan of {terms['amount']:,.12g} to "
        f"{printable(texts['borrower'])}, from each lender. Exposures: "
        f"{system.assumptions()['exposures']}.",
        "columns": display.columns_of(quotes),
    }


@spelled_as_flags()
def shock(
    uploads: Mapping[str, Upload], options: Mapping[str, Any], banks: list[str], distress: str
) -> dict[str, Any]:
    level, system = read(DISTRESS, distress), _load(uploads, options)
    outcome = system.shock(banks, level)
    return {
        "summary": f"{display.describe_shock(outcome)} Exposures: "
        f"{system.assumptions()['exposures']}.",
        "columns": display.columns_of(display.distressed_banks(outcome)),
    }


def _load(uploads: Mapping[str, Upload], options: Mapping[str, Any]) -> Any:
    given = {name: value for name, value in options.items() if value}
    fields = {role: role for role in COLUMN_ROLES} | {"period": "period_column"}
    columns = {role: given.pop(field) for role, field in fields.items() if field in given}
    if not given.get("reconstruct"):
        given.pop("rescale", None)  # its box is hidden
    if "where" in given:
        given["where"] = conditions([text for text in given["where"].split(";") if text.strip()])
    if "amount_scale" in given:
        given["amount_scale"] = read(AMOUNT_SCALE, given["amount_scale"])
    reader = by_period if given.pop("by_period", False) else load
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the report has them
        return reader(uploads["exposures"], uploads.get("banks"), columns=columns, **given)


def _csv(name: str, table: Any, system: Any) -> Upload:
    text = as_csv(table, system) + "\n"
    return Upload(name, text.encode("utf-8" if text.isascii() else "utf-8-sig"))
