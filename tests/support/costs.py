"""Runs some work under a cap on processor time and memory, so that a costly input fails a test."""

import multiprocessing
import resource
import traceback

import psutil


def capped(work, seconds=5, megabytes=300):
    """Returns what `work` returns, from a forked process that the kernel holds to both caps.

    The caps count processor time and added memory, so a busy machine does not change the outcome.
    The child shares the test's database connection, and the test sees what it wrote.
    """
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    child = context.Process(target=_run, args=(work, seconds, megabytes, writer))
    child.start()
    writer.close()
    try:
        result, failure = reader.recv()
    except EOFError:
        result = None
        failure = f"It was stopped for passing {seconds} processor seconds or {megabytes} MB."
    child.join()
    assert not failure, failure
    return result


def _run(work, seconds, megabytes, writer):
    memory = psutil.Process().memory_info().vms + megabytes * 2**20
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    try:
        writer.send((work(), ""))
    except Exception:
        writer.send((None, traceback.format_exc()))
