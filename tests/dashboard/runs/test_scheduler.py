"""Who gets the server when several tabs want a piece."""

import threading
import time

from crisis_abm.dashboard.runs import scheduler


def queue_up(lock, leads, served):
    def take(lead):
        with lock.turn(scheduler.deadline(lead)):
            served.append(lead)

    threads = [threading.Thread(target=take, args=[lead], daemon=True) for lead in leads]
    for thread in threads:
        thread.start()
    return threads


def test_a_tab_about_to_run_out_goes_before_a_new_one_and_that_before_recording_ahead():
    lock, served = scheduler.Scheduler(), []
    with lock.turn(0):
        threads = queue_up(lock, [10**400, -50, 5], served)
        while len(lock._waiting) + len(served) < 3:
            time.sleep(0.001)
    for thread in threads:
        thread.join(60)
    assert served == [5, -50, 10**400]


def test_a_slow_run_does_not_hold_the_others_up(monkeypatch):
    monkeypatch.setattr(scheduler, "LONGEST_TURN", 0.03)
    lock, served = scheduler.Scheduler(), []
    with lock.turn(0):
        queue_up(lock, [5], served)[0].join(60)
        assert served == [5]
