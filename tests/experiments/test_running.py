"""Running, storing and resuming experiments."""

import errno
import json
import os
import pickle
import shutil
from pathlib import Path

import filelock
import networkx as nx
import pandas as pd
import pyarrow.parquet as pq
import pytest

from crisis_abm import CrisisModel, InputError, Tax
from crisis_abm.cli import main
from crisis_abm.experiments import load_results, run_experiment, store, workers
from crisis_abm.experiments.plan import plan_experiment

SMALL = {"n_banks": 6, "n_firms": 12, "n_workers": 156, "max_steps": 110, "initial_equity": 12}
EXPERIMENT = {"runs": 8, "first_seed": 3, "parameters": SMALL | {"tax": ["none", "srt"]}}
WRITER = ["package_version", "format_version"]


def run(out=None, experiment=EXPERIMENT, **options):
    return run_experiment(experiment, out, **{"processes": 1, "progress": False} | options)


def assert_same(first, second):
    pd.testing.assert_frame_equal(first.runs, second.runs, check_exact=True)
    pd.testing.assert_frame_equal(first.banks(), second.banks(), check_exact=True)
    pd.testing.assert_frame_equal(first.liabilities(), second.liabilities(), check_exact=True)


def files(folder):
    return {path: path.stat().st_mtime_ns for path in (folder / "runs").iterdir()}


@pytest.fixture(scope="module")
def unbroken():
    return run()


def test_a_row_is_what_the_model_gives_for_its_seed(unbroken):
    row = unbroken.runs.dropna(subset="volume").iloc[-1]
    model = CrisisModel(
        row["tax"], run_seed=row["seed"], collect_risk=True, collect_costs=True, **SMALL
    )
    for _ in range(100):
        model.step()
    graph = model.interbank
    model.run_model()
    series = model.datacollector.get_model_vars_dataframe()

    assert (row["steps"], row["losses"]) == (len(series), series["losses"].iloc[-1])
    assert row["volume"] == pytest.approx(series["volume"].mean())
    assert row["volume_first_100"] == pytest.approx(series["volume"][:100].mean())
    assert row["total_volume"] == pytest.approx(series["volume"].sum())
    assert row["firm_interest"] == pytest.approx(series["firm_interest"].sum())
    assert row["expected_systemic_loss"] == series["expected_systemic_loss"][99]
    owed = unbroken.liabilities(row["scenario"]).query(f"seed == {row['seed']}")
    edges = owed[["borrower", "lender", "amount"]].itertuples(index=False, name=None)
    assert list(edges) == list(graph.edges(data="weight"))
    banks = unbroken.banks(row["scenario"]).query(f"seed == {row['seed']}").set_index("bank")
    assert banks["debtrank"].to_dict() == nx.get_node_attributes(graph, "debtrank")


def test_a_row_has_the_cascade_that_each_law_would_give():
    parameters = SMALL | {"initial_equity": 3, "net_cascades": [True, False]}
    runs = run(experiment={"runs": 4, "parameters": parameters}).runs
    for law, its_runs in ("net", runs[:4]), ("gross", runs[4:]):
        for column in "losses", "cascade_size":
            assert list(runs[f"{law}_{column}"]) == 2 * list(its_runs[column])
    assert runs["gross_losses"].sum() > runs["net_losses"].sum() > 0


def test_results_do_not_depend_on_the_processes_or_on_being_stored(unbroken, tmp_path):
    assert_same(run(tmp_path, processes=2), unbroken)
    assert_same(load_results(tmp_path), unbroken)
    plain = pd.read_parquet(tmp_path / "runs")
    assert len(plain) == 16
    assert set(plain["format_version"]) == {3}


def test_what_a_worker_sends_gives_a_table_that_arrow_finds_aligned():
    [scenario] = plan_experiment({"runs": 1, "parameters": {"max_steps": 2}}).scenarios
    sent = pickle.dumps(workers.run_in_worker(workers.Chunk(scenario, [0])))
    assert b"pyarrow" not in sent  # where an unpickled buffer lies depends on Python's version
    columns = pickle.loads(sent).runs.columns
    buffers = [b for column in columns for b in column.chunk(0).buffers() if b is not None]
    assert {buffer.address % 8 for buffer in buffers} == {0}


def test_raising_the_number_of_runs_adds_only_the_new_ones(unbroken, tmp_path):
    run(tmp_path, runs=5)
    before = files(tmp_path)
    assert_same(run(tmp_path), unbroken)
    assert files(tmp_path).items() > before.items()
    assert len(pd.read_parquet(tmp_path / "runs")) == 16
    assert len(run(tmp_path, runs=2).runs) == 4
    assert_same(load_results(tmp_path), unbroken)


def test_a_full_disk_loses_only_the_chunk_being_written(unbroken, tmp_path, monkeypatch):
    write_table, written = store.pq.write_table, []

    def fill_up(table, path, **options):
        if len(written) == 3:
            path.write_bytes(b"PAR1 half a file")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        written.append(write_table(table, path, **options))

    with monkeypatch.context() as patch:
        patch.setattr(store.pq, "write_table", fill_up)
        with pytest.raises(OSError, match=r"No space left.*\.parquet"):
            run(tmp_path)
    assert len(files(tmp_path)) == 3
    assert_same(run(tmp_path), unbroken)


def test_a_damaged_file_is_named_and_then_redone(unbroken, tmp_path, capsys):
    run(tmp_path)
    damaged = min(files(tmp_path))
    damaged.write_bytes(damaged.read_bytes()[:100])
    with pytest.raises(InputError, match=f"{damaged.name} is damaged"):
        load_results(tmp_path).summary()
    assert_same(run(tmp_path), unbroken)
    assert damaged.name in capsys.readouterr().err


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"first_seed": 4}, "its first_seed is 3"),
        ({"parameters": EXPERIMENT["parameters"] | {"zeta": 1}}, "has zeta = 0.02"),
        ({"parameters": SMALL | {"tax": ["none"]}}, "also has a scenario 'tax=srt'"),
        ({"parameters": SMALL | {"tax": ["ftt"]}}, "has no scenario 'tax=ftt'"),
    ],
)
def test_another_experiment_is_refused(tmp_path, change, message):
    run(tmp_path, runs=1)
    before = files(tmp_path), (tmp_path / "experiment.json").read_bytes()
    with pytest.raises(InputError, match=f"holds another experiment.*{message}"):
        run(tmp_path, EXPERIMENT | change)
    assert (files(tmp_path), (tmp_path / "experiment.json").read_bytes()) == before


def test_folders_that_are_not_ours_or_are_in_use_are_refused(tmp_path):
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(InputError, match="in use"):
        run(tmp_path)
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match="holds other files"):
        run(tmp_path)
    with pytest.raises(InputError, match="holds no results"):
        load_results(tmp_path)
    (tmp_path / "experiment.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="format 99, from a newer"):
        load_results(tmp_path)


def test_a_failed_run_is_reported_with_its_seed_and_the_others_are_kept(tmp_path, capsys):
    (tmp_path / "unlucky_rules.py").write_text(
        "from crisis_abm import Firm\n"
        "class Unlucky(Firm):\n"
        "    def dividend(self):\n"
        "        return 0 / (self.model.run_seed - 2)\n"
    )
    path = tmp_path / "mine.toml"
    path.write_text("runs = 4\n[parameters]\nmax_steps = 2\nfirm_class = 'unlucky_rules:Unlucky'")
    assert main(["batch", str(path), "--out", str(tmp_path / "out"), "--processes", "1"]) == 1
    printed = capsys.readouterr()
    assert "seed 2: ZeroDivisionError: division by zero (unlucky_rules.py, line 4)" in printed.err
    assert "Some runs failed: default (1)." in printed.out
    assert list(load_results(tmp_path / "out").runs["seed"]) == [0, 1, 3]


class FlatTax(Tax):
    def charge(self, loan):
        return 0.002 * loan.amount


def test_a_tax_of_ones_own_can_be_a_scenario():
    parameters = SMALL | {"max_steps": 10, "tax": [FlatTax, "ftt"]}
    own, standard = run(experiment={"runs": 1, "parameters": parameters}).runs["tax_paid"]
    assert own == pytest.approx(standard)
    assert own > 0


def test_results_stored_in_format_1_open_whole(tmp_path, capsys):
    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "results")
    results = load_results(folder)
    assert list(results.runs["seed"]) == [7, 8]
    assert list(results.runs["steps"]) == [120, 120]
    assert results.liabilities()["amount"].sum() == pytest.approx(27.21746066884359)
    assert len(results.banks()) == 6
    # Its experiment file is still read, and still counts as the same experiment.
    assert len(run(folder, folder / "experiment.toml", runs=3).runs) == 3
    assert "warning" not in capsys.readouterr().err  # its seeds still give the same runs


def test_measures_that_old_runs_lack_are_missing_and_never_averaged_in_part(tmp_path, capsys):
    folder = shutil.copytree(Path(__file__).parent / "format_1", tmp_path / "results")
    assert (
        main(
            [
                "batch",
                str(folder / "experiment.toml"),
                "--out",
                str(folder),
                "--runs",
                "3",
                "--processes",
                "1",
            ]
        )
        == 0
    )
    assert "2 of 3 runs were stored in format 1" in capsys.readouterr().out
    results = load_results(folder)
    assert list(results.runs["firm_credit"].isna()) == [True, True, False]
    assert list(results.runs["net_risk"]) == [True] * 3  # a newer parameter, at its default
    found = results.league().set_index("measure")["estimate"]
    assert set(found.dropna().index) == {"crisis_rate", "volume", "tax"}


def test_results_stored_in_format_2_open_whole_and_resume(tmp_path, capsys):
    folder = shutil.copytree(Path(__file__).parent / "format_2", tmp_path / "results")
    stored = load_results(folder).runs
    assert list(stored["seed"]) == [7, 1007]
    assert list(stored["economy"]) == [0, 1]
    fresh = run(None, folder / "experiment.toml", runs=2).runs
    resumed = run(folder, folder / "experiment.toml", runs=2).runs
    newer = [
        "recession_steps",
        "paid_by_fund",
        "paid_by_households",
        "paid_by_depositors",
        "unfunded",
    ]
    pd.testing.assert_frame_equal(
        resumed.drop(columns=[*WRITER, *newer]), fresh.drop(columns=[*WRITER, *newer])
    )
    is_old = resumed["format_version"] == 2
    assert list(is_old) == [True, False, True, False]
    assert resumed.loc[is_old, newer].isna().all(axis=None)
    assert (resumed.loc[~is_old, newer] == fresh.loc[~is_old, newer]).all(axis=None)
    assert "other rules" not in capsys.readouterr().err


def test_results_open_and_resume_after_a_parameter_is_added(unbroken, tmp_path):
    run(tmp_path, runs=5)
    manifest = json.loads((tmp_path / "experiment.json").read_text())
    for scenario in manifest["scenarios"]:
        del scenario["settings"]["recovery_rate"]
        manifest["rules"][scenario["name"]]["model"] = "before the parameter"
    (tmp_path / "experiment.json").write_text(json.dumps(manifest))
    for path in files(tmp_path):
        pq.write_table(pq.read_table(path).drop_columns("recovery_rate"), path)
    assert list(load_results(tmp_path).runs["recovery_rate"]) == [0] * 10
    assert_same(run(tmp_path), unbroken)


def test_sampled_economies_share_the_sample_that_an_upgrade_checks(tmp_path, monkeypatch, capsys):
    experiment = {
        "runs": 2,
        "economies": 32,
        "parameters": SMALL | {"max_steps": 2},
        "ranges": {"wage": {"low": 1, "high": 2}},
    }
    run(tmp_path, experiment)
    monkeypatch.setattr("crisis_abm.experiments.provenance.REVISION", 99)
    assert len(run(tmp_path, experiment).runs) == 64
    assert "still gives 20 stored runs" in capsys.readouterr().err


class Growing(Tax):
    def __init__(self, rate=0.0):
        self.rate, self.asked = rate, 0

    def charge(self, loan):
        self.asked += 1
        return self.rate * loan.amount * (self.asked < 200)


def test_each_run_gets_a_tax_of_its_own_with_the_swept_numbers():
    parameters = SMALL | {"max_steps": 10, "tax": {"class": Growing, "rate": [0, 0.002]}}
    runs = run(experiment={"runs": 30, "parameters": parameters}).runs
    assert list(runs["tax"].str.partition(":")[2].unique()) == [
        "Growing(rate=0)",
        "Growing(rate=0.002)",
    ]
    alone = CrisisModel(Growing(0.002), run_seed=2, **SMALL | {"max_steps": 10})
    alone.run_model()
    assert (runs["tax_paid"][2], runs["tax_paid"][32]) == (0, alone.central_bank.fund)
    assert alone.central_bank.fund > 0
