"""Cores under a CPU quota, on mock control groups."""

import os

import pytest

from crisis_abm._system import cores

V2 = "30 20 0:26 {root} {folder} rw shared:4 - cgroup2 cgroup2 rw"
V1 = "31 20 0:27 {root} {folder} rw - cgroup cgroup rw,cpu,cpuacct"


def v1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": "100000"}


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """A host on which the process may use 16 cores."""

    def set_up(mount, root, membership, files):
        groups = tmp_path / "control groups"
        for name, text in files.items():
            (groups / name).parent.mkdir(parents=True, exist_ok=True)
            (groups / name).write_text(text + "\n")
        line = mount.format(root=root, folder=str(groups).replace(" ", r"\040"))
        (tmp_path / "mountinfo").write_text(f"20 1 8:1 / / rw - ext4 /dev/sda1 rw\n{line}\n")
        (tmp_path / "cgroup").write_text(f"{membership}\n5:cpuset:/other\n")

    monkeypatch.setattr(cores, "PROCESS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)
    return set_up


@pytest.mark.parametrize(
    ("mount", "root", "membership", "files", "expected"),
    [
        (V2, "/", "0::/", {"cpu.max": "200000 100000"}, 2),
        (V2, "/", "0::/", {"cpu.max": "150000 100000"}, 2),
        (V2, "/", "0::/", {"cpu.max": "10000 100000"}, 1),
        (V2, "/", "0::/", {"cpu.max": "max 100000"}, 16),
        (V2, "/", "0::/", {"cpu.max": "6400000 100000"}, 16),
        (V2, "/", "0::/", {"cpu.max": ""}, 16),
        (V2, "/", "0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        (V2, "/", "0::/a/b", {"a/cpu.max": "800000 100000", "a/b/cpu.max": "200000 50000"}, 4),
        (V2, "/", "0::/a", {"other/cpu.max": "100000 100000"}, 16),
        (V1, "/", "2:cpu,cpuacct:/a/b", v1("a", "500000") | v1("a/b", "-1"), 5),
        (V1, "/docker/1", "2:cpu,cpuacct:/docker/1", v1(".", "200000"), 2),
        (V1, "/docker/1", "2:cpu,cpuacct:/docker/1/job", v1(".", "-1") | v1("job", "300000"), 3),
        (V1, "/", "2:cpu,cpuacct:/", v1(".", "-1"), 16),
    ],
)
def test_the_tightest_limit_counts(machine, mount, root, membership, files, expected):
    machine(mount, root, membership, files)
    assert cores.available_cores() == expected


def test_libraries_are_told_of_a_quota_only(machine, monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    cores.limit_threads()  # no control groups, as on a Mac
    assert (cores.available_cores(), os.environ) == (16, {})
    machine(V2, "/", "0::/", {"cpu.max": "200000 100000"})
    cores.limit_threads()
    assert os.environ == {"OMP_NUM_THREADS": "2"}
