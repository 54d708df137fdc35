"""The jobs on a user's uploaded files. They run in a worker process, and hold up no page.

Each takes the files by their role, and the options for reading them as they were typed.
"""

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

from crisis_abm.analysis import BankingSystem, DataWarning, History, Upload, html_report
from crisis_abm.analysis.banks_alone import BanksAlone, banks_if_no_loans
from crisis_abm.analysis.loading import read_any
from crisis_abm.dashboard.controls.fields import read
from crisis_abm.dashboard.controls.settings import FIELDS
from crisis_abm.errors import InputError
from crisis_abm.files.frames import as_csv
from crisis_abm.files.options import (
    COLUMN_ROLES,
    METHODS,
    Options,
    conditions,
    price_falls,
    spelled_as_flags,
)
from crisis_abm.files.text import printable, spreadsheet_text
from crisis_abm.parameters import MAX_SEED
from crisis_abm.reporting.analysis import display
from crisis_abm.risk.network import MAX_BANKS_EXACT
from crisis_abm.validation import Parameter

Uploads = Mapping[str, Upload]
Texts = Mapping[str, Any]


def _numbers(**ranges: tuple[float, float]) -> dict[str, Parameter]:
    """A range of whole numbers takes only whole numbers."""
    return {name: Parameter(name, low, "", "", low, high) for name, (low, high) in ranges.items()}


TERMS = {"zeta": FIELDS["zeta"]} | _numbers(
    amount=(0.0, 10**18), maturity=(0.0, 100), hazard_rate=(0.0, 100), discount_rate=(-1.0, 1)
)
_READING = _numbers(
    amount_scale=(0.0, 10**18), draws=(1, 1_000), links=(1, 10**7), seed=(0, MAX_SEED)
)
_SHARES = ("distress", "asset_shock", "recovery", "external_recovery", "interbank_recovery")
_STRESS = _numbers(**dict.fromkeys((*_SHARES, "price_shock", "correlation"), (0.0, 1)))
_SELLING = _numbers(max_leverage=(1.0, 10**6), impact=(0.0, 10**6))

OF_FIRE_SALES = ("holdings", "markets")  # the roles of their files
STRESS_FILES = ("stress.html", "stress.csv", "assets.csv", "channels.csv")

OPTIONS = {*COLUMN_ROLES, *_READING, *(field.name for field in dataclasses.fields(Options))}
OPTIONS |= {"gross", "by_period", "period_column", "method", "correlation"}
OPTIONS -= {"columns"}


@spelled_as_flags()
def report(uploads: Uploads, options: Texts) -> dict[str, Any]:
    """Return the risk report as HTML, the banks' names, and the files to download."""
    system, names = _load(uploads, options), []
    correlation = _given(_STRESS, options).get("correlation")
    if isinstance(system, BanksAlone):  # no network to report on, but banks to stress
        if correlation is not None:
            raise InputError("--correlation needs a network of exposures")
        return {"names": list(map(str, system.names))}
    if isinstance(system, BankingSystem):
        seed = _given(_READING, options).get("seed", 0)
        correlated = None if correlation is None else system.correlated_loss(correlation, seed=seed)
        page = html_report(
            system, exact=len(system.names) <= MAX_BANKS_EXACT, correlated=correlated
        )
        tables = {"liabilities.csv": system.liabilities("auto")}
        tables |= {"layers.csv": system.layers().banks} if system._layers else {}
    elif correlation is not None:
        raise InputError("--correlation needs one network, of one period")
    else:
        page, tables = html_report(system), {}
    if isinstance(system, History):  # a question needs one period, and so gets no names
        tables = {"periods.csv": system.measures(), "banks.csv": system.banks()}
    else:
        tables = {"banks.csv": display.ranked_banks(system)} | tables
        names = list(map(str, tables["banks.csv"].index))
    files = [Upload("report.html", page.encode())]
    files += [_csv(name, table, system) for name, table in tables.items()]
    if len(dropped := system.dropped()):
        files.append(_csv("dropped.csv", dropped.map(spreadsheet_text), None))
    return {"page": page, "names": names, "files": {file.name: file for file in files}}


@spelled_as_flags()
def quote(uploads: Uploads, options: Texts, texts: Texts, on_top: bool) -> dict[str, Any]:
    """Return a summary and a table of each lender's tax on the loan that `texts` describes.

    With `on_top`, the loan is added to the net exposures, and offsets no debt the other way.
    """
    terms = {name: read(TERMS[name], texts.get(name, "")) for name in ("amount", "zeta")}
    terms |= _given(TERMS, texts)
    system = _load(uploads, options)
    quotes = system.quote(texts["borrower"], on_top=on_top, **terms)
    return {
        "summary": f"The tax on a loan of {terms['amount']:,.12g} to "
        f"{printable(texts['borrower'])}, from each lender. Exposures: "
        f"{system.assumptions()['exposures']}.",
        "columns": display.columns_of(quotes),
    }


@spelled_as_flags()
def shock(uploads: Uploads, options: Texts, banks: list[str], distress: str) -> dict[str, Any]:
    """Return a summary and a table of the distress that spreads from `banks`."""
    level, system = read(_STRESS["distress"], distress), _load(uploads, options)
    if not isinstance(system, BankingSystem):
        raise InputError("for a shock over many networks, use the stress test")
    outcome = system.shock(banks, level)
    return {
        "summary": f"{display.describe_shock(outcome)} Exposures: "
        f"{system.assumptions()['exposures']}.",
        "columns": display.columns_of(display.distressed_banks(outcome)),
    }


@spelled_as_flags()
def stress(uploads: Uploads, options: Texts, texts: Texts, banks: list[str]) -> dict[str, Any]:
    """Return the stress test that `texts` describes, as HTML and files. It may shock `banks`."""
    terms: dict[str, Any] = _given({name: _STRESS[name] for name in _SHARES} | _SELLING, texts)
    choices = ("model", "seniority", "impact_form", "sweep")
    terms |= {name: texts[name] for name in choices if texts.get(name)}
    terms |= {role: uploads.get(role) for role in OF_FIRE_SALES}
    if texts.get("shock") == "banks":
        if not banks:
            raise InputError("tick the banks to shock")
        terms["shock"] = banks
    elif texts.get("shock") == "scenarios":
        if "scenarios" not in uploads:
            raise InputError("choose a file of scenarios")
        terms["scenarios"] = uploads["scenarios"]
    elif texts.get("shock") == "assets":
        terms["asset_shock"] = read(_STRESS["asset_shock"], texts.get("asset_shock", ""))
    elif texts.get("shock") == "prices":
        falls = price_falls(
            [text for text in texts.get("price_shock", "").split(";") if text.strip()]
        )
        if not falls:
            raise InputError("say how far prices fall, as in 0.1, or Bonds=0.1; Shares=0.3")
        terms["price_shock"] = {name: read(_STRESS["price_shock"], falls[name]) for name in falls}
    system = _load(uploads, options)
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        test = system.stress(**terms)
    page = html_report(test)
    tables = zip(STRESS_FILES[1:], (test.banks, test.assets, test.channels), strict=True)
    files = [Upload(STRESS_FILES[0], page.encode())]
    files += [_csv(name, table, system) for name, table in tables if table is not None]
    return {"page": page, "files": {file.name: file for file in files}}


def _load(uploads: Uploads, options: Texts) -> Any:
    given = {name: value for name, value in options.items() if value} | _given(_READING, options)
    fields = {role: role for role in COLUMN_ROLES} | {"period": "period_column"}
    columns = {role: given.pop(field) for role, field in fields.items() if field in given}
    hidden = [] if given.get("reconstruct") else ["rescale", "method"]
    if "method" in hidden or given.get("method") not in METHODS[1:]:
        hidden += ["draws", "seed"]
    if "method" in hidden or given.get("method") != "fitness":
        hidden.append("links")
    given = {name: value for name, value in given.items() if name not in (*hidden, "correlation")}
    if "where" in given:
        given["where"] = conditions([text for text in given["where"].split(";") if text.strip()])
    further = "known" if given.get("reconstruct") else "layers"
    given[further] = uploads.get("further")
    given["by_periods"] = given.pop("by_period", False)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the report has them
        first, *second = (uploads[role] for role in ("exposures", "banks") if role in uploads)
        sells = any(role in uploads for role in OF_FIRE_SALES)
        if sells and not second and not any(map(given.get, (further, "reconstruct", "by_periods"))):
            reading = {
                name: value for name, value in given.items() if name not in (further, "by_periods")
            }
            if system := banks_if_no_loans(first, columns=columns, **reading):
                return system
        return read_any(first, second[0] if second else None, columns=columns, **given)


def _given(numbers: Mapping[str, Parameter], texts: Texts) -> dict[str, Any]:
    return {
        name: read(numbers[name], texts[name]) for name in numbers if texts.get(name, "").strip()
    }


def _csv(name: str, table: Any, system: Any) -> Upload:
    text = as_csv(table, system) + "\n"
    return Upload(name, text.encode("utf-8" if text.isascii() else "utf-8-sig"))
