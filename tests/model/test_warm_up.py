"""The second process that shares the first compiling."""

import pytest

from crisis_abm import _warm_up
from crisis_abm._jit import cache


def miss_the_cache():
    cache._waiting_for_miss.pop()()


@pytest.fixture
def two_cores(monkeypatch):
    _warm_up.warm_up()
    monkeypatch.setattr(_warm_up, "available_cores", lambda: 2)


def test_it_gets_through_its_part(two_cores):
    with _warm_up._second_process_if_compiling() as started:
        miss_the_cache()
    assert [process.returncode for process in started] == [0]


def test_it_ends_with_ctrl_c(two_cores):
    with pytest.raises(KeyboardInterrupt), _warm_up._second_process_if_compiling() as started:
        miss_the_cache()
        raise KeyboardInterrupt
    assert started[0].returncode not in (None, 0)


def test_there_is_none_with_a_full_cache_or_one_core(two_cores, monkeypatch):
    with _warm_up._second_process_if_compiling() as started:
        _warm_up._rehearse()
    assert started == cache._waiting_for_miss == []

    monkeypatch.setattr(_warm_up, "available_cores", lambda: 1)
    with _warm_up._second_process_if_compiling() as started:
        miss_the_cache()
    assert started == []


def test_it_ends_with_a_parent_that_is_killed(two_cores):
    with _warm_up._second_process_if_compiling() as started:
        miss_the_cache()
        started[0].stdin.close()  # as the system would
        started[0].stdin = None
    assert started[0].returncode == 1
