"""Where the user's data is kept."""

import sys

import pytest

from crisis_abm._system import folders


@pytest.mark.skipif(sys.platform != "linux", reason="the variables are Linux's")
def test_data_goes_to_the_chosen_folder_or_else_the_users(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setenv(folders.DATA_VARIABLE, str(tmp_path / "chosen"))
    assert folders.data_folder() == tmp_path / "chosen"
    monkeypatch.delenv(folders.DATA_VARIABLE)
    assert folders.data_folder() == tmp_path / "crisis-abm"
    assert (tmp_path / "crisis-abm").stat().st_mode & 0o077 == 0
