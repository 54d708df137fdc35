"""A folder of results: `experiment.json`, and one Parquet file in `runs/` for each chunk.

A file appears whole or not at all, and what is left to do is read from the files themselves.
So the work can stop at any moment, and resume.
"""

import collections
import contextlib
import dataclasses
import json
import sys
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import filelock
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq

from crisis_abm import __version__
from crisis_abm.errors import InputError
from crisis_abm.experiments.plan import DEFAULT_SETTINGS, Experiment, Scenario
from crisis_abm.experiments.provenance import Provenance
from crisis_abm.files.writing import replacing

FORMAT_VERSION = 3
MANIFEST = "experiment.json"
_PROVENANCE_KEYS = ("release", "model", "own")  # as the manifest has them, under "rules"

_TYPES = {int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
BANK_COLUMNS = ("capital", "default_probability", "debtrank")
LIABILITY_COLUMNS = ("borrower", "lender", "liability")
HISTORY_COLUMNS = ("employed", "crisis_step", "crisis_size")
SCHEMA = pa.schema(
    [
        ("scenario", pa.string()),
        ("seed", pa.int64()),
        ("steps", pa.int64()),
        ("crisis", pa.bool_()),
        ("losses", pa.float64()),
        ("cascade_size", pa.int64()),
        ("volume", pa.float64()),
        ("volume_first_100", pa.float64()),
        ("expected_systemic_loss", pa.float64()),
        ("employment", pa.float64()),
        ("firm_defaults", pa.int64()),
        ("refused_loans", pa.int64()),
        ("tax_paid", pa.float64()),
        # Since format 2. In older files they are read as empty.
        ("net_losses", pa.float64()),
        ("net_cascade_size", pa.int64()),
        ("gross_losses", pa.float64()),
        ("gross_cascade_size", pa.int64()),
        ("total_volume", pa.float64()),
        ("firm_credit", pa.float64()),
        ("firm_interest", pa.float64()),
        ("credit_requested", pa.float64()),
        ("economy", pa.int64()),
        # Since format 3.
        ("n_crises", pa.int64()),
        ("recession_steps", pa.int64()),
        ("paid_by_fund", pa.float64()),
        ("paid_by_households", pa.float64()),
        ("paid_by_depositors", pa.float64()),
        ("unfunded", pa.float64()),
        *[(name, _TYPES.get(type(value), pa.string())) for name, value in DEFAULT_SETTINGS.items()],
        ("package_version", pa.string()),
        ("format_version", pa.int64()),
        ("changed_rules", pa.string()),
        *[(name, pa.list_(pa.float64())) for name in BANK_COLUMNS],
        ("borrower", pa.list_(pa.int16())),
        ("lender", pa.list_(pa.int16())),
        ("liability", pa.list_(pa.float64())),
        *[(name, pa.list_(pa.int32())) for name in HISTORY_COLUMNS],  # since format 3
    ]
)


def as_table(scenario: Scenario, rows: list[dict[str, Any]]) -> pa.Table:
    """A scenario's rows from `run_seeds` as a table in the stored `SCHEMA`."""
    stamp = {"package_version": __version__, "format_version": FORMAT_VERSION}
    shared = {"scenario": scenario.name, "economy": scenario.economy, **scenario.settings, **stamp}
    return pa.Table.from_pylist([shared | row for row in rows], SCHEMA)


def chunk_files(folder: Path) -> list[Path]:
    """The finished Parquet files in a folder of results, in order."""
    return sorted((folder / "runs").glob("[0-9]*.parquet"))


def stored_runs(folder: Path) -> ds.Dataset:
    """All runs in a folder of results, as a dataset that is read and verified on demand."""
    checked = ds.ParquetFragmentScanOptions(page_checksum_verification=True)
    parquet = ds.ParquetFileFormat(default_fragment_scan_options=checked)
    return ds.dataset([str(path) for path in chunk_files(folder)], SCHEMA, parquet)


def marked(runs: pa.Table, provenance: Provenance) -> pa.Table:
    """`runs` with `provenance` in "changed_rules", as the folder began with other code."""
    column = pa.array([str(provenance)] * runs.num_rows)
    return runs.set_column(SCHEMA.get_field_index("changed_rules"), "changed_rules", column)


def read_manifest(folder: Path) -> Experiment:
    """The experiment that a folder of results holds, in any format up to this one."""
    path = folder / MANIFEST
    if not path.is_file():
        cause = f"holds no results (no {MANIFEST})" if folder.is_dir() else "is not a folder"
        raise InputError(f"{folder} {cause}")
    try:
        stored = json.loads(path.read_bytes())
        if stored["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} has results in format {stored['format_version']}, from a newer "
                f"crisis-abm; this one reads up to format {FORMAT_VERSION}"
            )
        scenarios = [
            Scenario(
                str(entry["name"]),
                int(entry["runs"]),
                # A parameter added since then had no effect, which is what its default must mean.
                DEFAULT_SETTINGS | entry["settings"],
                None if entry.get("economy") is None else int(entry["economy"]),
            )
            for entry in stored["scenarios"]
        ]
        sampled = tuple(stored.get("sampled", ()))
        return Experiment(
            str(stored["title"]), int(stored["first_seed"]), tuple(scenarios), sampled
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or was not written by crisis-abm") from None


def _read_provenance(path: Path) -> dict[str, Provenance]:
    try:
        stored = json.loads(path.read_bytes()).get("rules", {}) if path.exists() else {}
        return {
            name: Provenance(*(code[k] for k in _PROVENANCE_KEYS)) for name, code in stored.items()
        }
    except (AttributeError, KeyError, TypeError):
        raise InputError(f"{path} is damaged, or was not written by crisis-abm") from None


class Store:
    """Where one running experiment puts its chunks."""

    def __init__(self, folder: Path, experiment: Experiment) -> None:
        self.folder, self._experiment = folder, experiment
        self.provenance = _read_provenance(folder / MANIFEST)  # by scenario; format 1 has none
        self._numbers = {scenario.name: n for n, scenario in enumerate(experiment.scenarios)}

    def begin(self, provenance: Mapping[str, Provenance]) -> None:
        """Write the manifest with `provenance`. Until then, a refusal changes nothing."""
        manifest = {
            "format_version": FORMAT_VERSION,
            "package_version": __version__,
            **dataclasses.asdict(self._experiment),
            "rules": {
                name: dict(zip(_PROVENANCE_KEYS, code, strict=True))
                for name, code in provenance.items()
            },
        }
        with replacing(self.folder / MANIFEST) as scratch:
            scratch.write_text(json.dumps(manifest, indent=2))
        (self.folder / "runs").mkdir(exist_ok=True)
        for leftover in (self.folder / "runs").glob(".*.partial.parquet"):
            leftover.unlink()

    def original_runs(self, scenarios: Collection[str]) -> dict[str, pa.Table]:
        """The runs that are not `marked`, for each of these scenarios that has any."""
        if not scenarios:
            return {}
        wanted = ds.field("scenario").isin(list(scenarios)) & ds.field("changed_rules").is_null()
        chunks = collections.defaultdict(list)
        for chunk in stored_runs(self.folder).to_batches(filter=wanted):
            if chunk.num_rows:
                chunks[chunk["scenario"][0].as_py()].append(chunk)
        return {name: pa.Table.from_batches(its_chunks) for name, its_chunks in chunks.items()}

    def finished_seeds(self) -> dict[str, set[int]]:
        """The stored seeds by scenario name. A damaged file is set aside, to be run again."""
        finished: dict[str, set[int]] = collections.defaultdict(set)
        versions = set()
        for path in chunk_files(self.folder):
            try:
                with pq.ParquetFile(path, page_checksum_verification=True) as file:
                    chunk = file.read(use_threads=False)
                finished[chunk["scenario"][0].as_py()].update(chunk["seed"].to_pylist())
                versions.add(chunk["package_version"][0].as_py())
            except PermissionError:
                raise
            except (pa.ArrowException, OSError, KeyError, IndexError):
                path.replace(path.with_name(f"_damaged-{path.name}"))
                print(f"warning: {path} is damaged; its runs will be repeated", file=sys.stderr)
        for version in versions - {__version__}:
            print(f"Some stored runs are from crisis-abm {version}.", file=sys.stderr)
        return finished

    def add(self, chunk: pa.Table) -> None:
        """Write one scenario's table of runs as a new file, whole or not at all."""
        number, first_seed = self._numbers[chunk["scenario"][0].as_py()], chunk["seed"][0].as_py()
        with replacing(self.folder / "runs" / f"{number:04}-{first_seed:08}.parquet") as scratch:
            pq.write_table(chunk, scratch, compression="zstd", write_page_checksum=True)


@contextlib.contextmanager
def open_store(folder: Path, experiment: Experiment) -> Iterator[Store]:
    """Claim a new or empty folder, or one that holds the same experiment."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; results need a folder")
    folder.mkdir(parents=True, exist_ok=True)
    visible = [path for path in folder.iterdir() if not path.name.startswith(".")]
    if visible and not (folder / MANIFEST).exists():
        raise InputError(f"{folder} holds other files; choose a new or empty folder")

    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder} is in use by another experiment that is running") from None
    try:
        if (folder / MANIFEST).exists():
            experiment = _merged(folder, read_manifest(folder), experiment)
        yield Store(folder, experiment)
    finally:
        lock.release()


def _merged(folder: Path, stored: Experiment, asked: Experiment) -> Experiment:
    """The stored experiment with any higher numbers of runs. Any other change is refused."""
    difference = next(_differences(stored, asked), None)
    if difference:
        raise InputError(f"{folder} holds another experiment ({difference}); choose a new folder")
    runs = {scenario.name: scenario.runs for scenario in asked.scenarios}
    scenarios = [dataclasses.replace(s, runs=max(s.runs, runs[s.name])) for s in stored.scenarios]
    return dataclasses.replace(asked, scenarios=tuple(scenarios))


def _differences(stored: Experiment, asked: Experiment) -> Iterator[str]:
    if stored.first_seed != asked.first_seed:
        yield f"its first_seed is {stored.first_seed}"
    unmatched = {scenario.name: scenario.settings for scenario in stored.scenarios}
    for scenario in asked.scenarios:
        if scenario.name not in unmatched:
            yield f"it has no scenario {scenario.name!r}"
        for key, value in unmatched.pop(scenario.name, {}).items():
            if scenario.settings.get(key) != value:
                yield f"its scenario {scenario.name!r} has {key} = {value}"
    for name in unmatched:
        yield f"it also has a scenario {name!r}"
