"""Reduces, and reports, how much other virtual machines on the host disturb a benchmark."""

import os
import statistics
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.harness import running

_SPIN = "import os; parent = os.getppid()\nwhile os.getppid() == parent: sum(range(100_000))"


@contextmanager
def kept_awake() -> Iterator[None]:
    """Keeps every core busy with an idle-priority loop, then prints the time the host withheld.

    A sleeping core would have to wait for its host to wake it. The loops run only when nothing else
    would. Except on Linux, this does nothing.
    """
    if sys.platform != "linux":
        yield
        return
    with ExitStack() as loops:
        for core in os.sched_getaffinity(0):
            loop = loops.enter_context(
                running([sys.executable, "-c", _SPIN], start_new_session=True)
            )
            os.sched_setaffinity(loop.pid, {core})
            os.sched_setscheduler(loop.pid, os.SCHED_IDLE, os.sched_param(0))
            with suppress(OSError):  # Linux may share the time out by session first
                Path(f"/proc/{loop.pid}/autogroup").write_text("19")
            time.sleep(0.1)  # Linux accepts only one change of autogroup in that time
        before = psutil.cpu_times()
        yield
        after = psutil.cpu_times()
    withheld = (after.steal - before.steal) / (sum(after) - sum(before))
    print(f"The host withheld {withheld:.0%} of the cores' time.")


@contextmanager
def paced() -> Iterator[None]:
    """Times a fixed loop every second during a `with` block, and prints its mean and best time.

    This shows a neighbour on the same physical core, which slows ours without taking any of its
    time.
    """
    timings: list[float] = []
    is_over = threading.Event()

    def time_a_loop() -> None:
        while not is_over.wait(1):
            start = time.thread_time()
            sum(each * each for each in range(50_000))
            timings.append(1000 * (time.thread_time() - start))

    threading.Thread(target=time_a_loop, daemon=True).start()
    yield
    is_over.set()
    if timings:
        usual = statistics.mean(timings)
        best = min(timings)
        print(f"A fixed loop took {usual:.1f} ms on average, and {best:.1f} ms at best.")
