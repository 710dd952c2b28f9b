"""HiGHS keeps one scheduler for each thread that calls it, so each case runs in a new thread."""

from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import psutil
import pytest

from mpviz.geometry.programs import LinearProgram


def in_a_new_thread(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


def our_optimum():
    return LinearProgram(np.array([[1.0, 2.0]]), np.array([4.0]), lower=np.zeros(2)).minimise(-np.ones(2)).value


def the_callers_own_run(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVars(1, np.zeros(1), np.ones(1))
    return highs.run()


def test_highs_starts_no_threads_on_a_machine_with_many_cores(monkeypatch):
    class WithEightCores(highspy.Highs):
        def __init__(self):
            super().__init__()
            self.setOptionValue("threads", 4)

        def run(self):
            before = {thread.id for thread in psutil.Process().threads()}
            status = super().run()
            started.append({thread.id for thread in psutil.Process().threads()} - before)
            return status

    started = []
    monkeypatch.setattr(highspy, "Highs", WithEightCores)
    assert in_a_new_thread(our_optimum) == pytest.approx(-4)
    assert started == [set()]


def test_the_callers_own_highs_may_have_more_threads_before_and_after():
    def both():
        try:
            return [our_optimum(), the_callers_own_run(3), our_optimum(), the_callers_own_run(3)]
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    assert in_a_new_thread(both) == [pytest.approx(-4), highspy.HighsStatus.kOk] * 2
