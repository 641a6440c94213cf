"""Tells a process that is slow from one that is stuck, by whether it uses a processor or a disk."""

import time
from contextlib import suppress

import psutil

SAMPLE_SECONDS = 0.5
# An idle server uses less. A working one gets more, even with fifty others wanting its core.
BUSY_SHARE = 0.01


class Activity:
    """Adds up the work that a process and its descendants do while they are being watched."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._seconds_watched = 0.0
        self._seconds_worked = 0.0

    def watch_briefly(self) -> None:
        """Sleeps for a moment, and counts the work that was done meanwhile.

        Only that counts, so the work of answering a probe between two calls is not progress.
        """
        processes = self._processes()
        before = {each: _processor_seconds(each) for each in processes}
        began = time.monotonic()
        time.sleep(SAMPLE_SECONDS)
        self._seconds_watched += time.monotonic() - began
        for process in processes:
            self._seconds_worked += max(_processor_seconds(process) - before[process], 0)
        if any(map(_waits_for_a_disk, processes)):
            self._seconds_worked += SAMPLE_SECONDS

    def was_busy(self) -> bool:
        return self._seconds_worked > BUSY_SHARE * self._seconds_watched

    def _processes(self) -> list[psutil.Process]:
        with suppress(psutil.Error):
            process = psutil.Process(self._pid)
            return [process, *process.children(recursive=True)]
        return []


def _processor_seconds(process: psutil.Process) -> float:
    with suppress(psutil.Error):
        times = process.cpu_times()
        return times.user + times.system + times.children_user + times.children_system
    return 0


def _waits_for_a_disk(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.status() == psutil.STATUS_DISK_SLEEP
    return False
