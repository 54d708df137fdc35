"""Compiled code is kept until anything that went into it changes. A tiny package stands in."""

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from numba.core import config

from crisis_abm._jit import cache
from crisis_abm._system import folders
from crisis_abm._warm_up import warm_up

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX permissions")

FILES = {
    "__init__.py": "",
    "values.py": """
import enum
from typing import NamedTuple
import numpy as np

DUST = 1
SCALE = 10
TABLE = np.array([0, 100])
ROW = np.dtype([("first", np.int64), ("second", np.int64)])

class Kind(enum.IntEnum):
    PLANS = 1000

class Pair(NamedTuple):
    left: int
    right: int
""",
    "helpers.py": """
from crisis_abm._jit import kernel

@kernel
def imported():
    return 10_000

@kernel
def in_module():
    return 100_000

@kernel
def in_package():
    return 1_000_000
""",
    "late.py": "LATE = 10_000_000",
    "rules.py": """
import tiny.helpers
from crisis_abm._jit import kernel
from tiny import helpers, values
from tiny.helpers import imported
from tiny.values import DUST, TABLE, Kind

@kernel
def total(pair, rows):
    constants = DUST + values.SCALE + TABLE[1] + Kind.PLANS.value
    rules = imported() + helpers.in_module() + tiny.helpers.in_package() + defined_later()
    return constants + rules + pair.right + rows[0].second

from tiny.late import LATE

@kernel
def defined_later():
    return LATE
""",
}
TOTAL = 11_111_111


def forget_process():
    for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
        del sys.modules[name]
    for memory in cache.writable_folder, cache.say, folders.own_folder:
        memory.cache_clear()
    cache.has_compiled.clear()


def start():
    """The result in a fresh start of the package, and whether that had to compile."""
    forget_process()
    rules, values = map(importlib.import_module, ["tiny.rules", "tiny.values"])
    rows = values.np.array([(3, 0)], values.ROW)
    return rules.total(values.Pair(2, 0), rows), cache.has_compiled.is_set()


def edit(file, old, new):
    assert old in file.read_text()
    file.write_text(file.read_text().replace(old, new))


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    for folder in "tiny", "home", "tmp":
        (tmp_path / folder).mkdir()
    for name, text in FILES.items():
        (tmp_path / "tiny" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    yield tmp_path / "tiny"
    forget_process()


@pytest.fixture
def locked_down(tiny):
    """Files in the way of the folders, since permissions would not stop root."""
    (tiny / "__pycache__").touch()
    (tiny.parent / "home" / ".cache").touch()
    return Path(tempfile.gettempdir())


def test_the_first_miss_is_told_once_and_a_hit_never(tiny):
    misses = []
    for _ in range(2):
        with cache.on_first_miss(lambda: misses.append("missed")):
            start()
        assert misses == ["missed"]


def test_every_kind_of_edit_is_compiled_again(tiny):
    expected = TOTAL
    assert start() == (expected, True)
    for file, old, new, rise in [
        ("values.py", "DUST = 1", "DUST = 2", 1),
        ("values.py", "SCALE = 10", "SCALE = 20", 10),
        ("values.py", "[0, 100]", "[0, 200]", 100),
        ("values.py", "PLANS = 1000", "PLANS = 2000", 1000),
        ("helpers.py", "10_000", "20_000", 10_000),
        ("helpers.py", "100_000", "200_000", 100_000),
        ("helpers.py", "1_000_000", "2_000_000", 1_000_000),
        ("late.py", "10_000_000", "20_000_000", 10_000_000),
        ("values.py", "left: int\n    right: int", "right: int\n    left: int", 2),
        ("values.py", '"first", np.int64), ("second"', '"second", np.int64), ("first"', 3),
    ]:
        edit(tiny / file, old, new)
        expected += rise
        assert start() == (expected, True), new


def test_it_says_so_once_and_a_comment_is_no_edit(tiny, capsys):
    assert start() == (TOTAL, True)
    assert capsys.readouterr() == ("", "Compiling, once only (up to a minute)...\n")
    edit(tiny / "helpers.py", "@kernel", "# A remark.\n@kernel")
    assert start() == (TOTAL, False)
    assert capsys.readouterr() == ("", "")


def test_a_damaged_file_is_compiled_again(tiny):
    start()
    [file] = tiny.glob("__pycache__/rules.total-*")
    file.write_bytes(file.read_bytes()[:-100])
    assert start() == (TOTAL, True)


@posix_only
def test_a_read_only_install_keeps_its_code_in_the_home(tiny, capsys):
    (tiny / "__pycache__").touch()
    assert start() == (TOTAL, True)
    assert f"into {tiny.parent / 'home/.cache/crisis-abm'}, as" in capsys.readouterr().err
    assert start() == (TOTAL, False)


def test_code_compiled_before_an_install_became_read_only_is_used(tiny, monkeypatch):
    start()
    monkeypatch.setattr(cache, "is_writable", lambda folder: False)
    assert start() == (TOTAL, False)


@posix_only
@pytest.mark.parametrize("fault", ["open to others", "a link", "another owner"])
def test_without_a_home_only_a_private_folder_is_trusted(locked_down, fault, capsys):
    assert start() == (TOTAL, True)
    [folder] = locked_down.iterdir()
    assert f"into {folder}, as" in capsys.readouterr().err
    assert start() == (TOTAL, False)

    if fault == "open to others":
        folder.chmod(0o777)
    elif fault == "a link":
        folder.symlink_to(folder.rename(locked_down / "elsewhere"))
    elif os.geteuid() == 0:
        os.chown(folder, 12345, -1)
    else:
        pytest.skip("only root can give a folder away")
    assert start() == (TOTAL, True)
    assert f"into {folder}, as" not in capsys.readouterr().err


@posix_only
def test_with_no_safe_folder_at_all_it_still_runs(locked_down, capsys):
    locked_down.chmod(0o777)  # without the sticky bit, anyone can swap a folder in it
    assert start() == (TOTAL, True)
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err
    assert not list(locked_down.iterdir())


@posix_only
def test_libraries_get_folders_when_there_is_no_home(locked_down, monkeypatch):
    (locked_down / "file").touch()
    variables = {"HOME": str(locked_down / "file" / "home"), "SOLARA_HOME": "chosen"}
    monkeypatch.setattr(os, "environ", variables)
    forget_process()
    folders.house_libraries()
    for name in "MPLCONFIGDIR", "JUPYTER_CONFIG_DIR":
        assert Path(variables[name]).parent.parent == locked_down
    assert variables["SOLARA_HOME"] == "chosen"


def test_another_process_finds_all_that_a_run_needs():
    warm_up()
    program = "from crisis_abm import CrisisModel; CrisisModel('srt', n_banks=7).run_model()"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
