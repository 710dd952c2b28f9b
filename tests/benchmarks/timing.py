"""What the benchmarks share."""

import statistics
import sys
import time

import psutil


def median_seconds(work, repeats):
    """The median time of `work`, after one call that is not counted."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def peak_megabytes():
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def own_bytes(process):
    """With its share of the pages that others use too. Only Linux tells that share; elsewhere they are left out."""
    used = process.memory_full_info()
    return getattr(used, "pss", used.uss)
