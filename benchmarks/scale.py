"""Measures indexing, rebuilding, redirects and pages at 100,000 and 1,000,000 records."""

import os
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import psutil
import psycopg
import requests

from apps.identifiers import noid
from apps.ledger.contract import POSITIONS_PER_BLOCK
from apps.ledger.node import Node
from benchmarks import anvil, harness, redirects, synthetic
from benchmarks.records import WORDS, papers_record
from darkportal.client import Client
from darkportal.commands.input_files import unlock
from darkportal.embedded import ports

SIZES = [int(each) for each in os.environ.get("SIZES", "100000 1000000").split()]
RATE_TARGET = 2000
REDIRECT_SHARE = 0.8
MEMORY_GROWTH = 1.25
SAMPLES = 100
ROUNDS = 9
SECONDS = 4
WARMING_SECONDS = 30


def main() -> bool:
    """Runs the benchmark at every size, and tells whether all its targets are met.

    Each size has a portal of its own, so that their redirects can be measured in turns.
    """
    with ExitStack() as running:
        verdicts: list[bool] = []
        portals = {}
        indexing = []
        for size in SIZES:
            print(f"At {size:,} records")
            portal, node = running.enter_context(_portal())
            portals[size] = portal
            node.rpc("prepare", size)
            seconds, memory = _timed(partial(_index, portal, node), harness.child(portal, "follow"))
            verdicts.append(_judge_rate("  Indexing", size / seconds, memory))
            indexing.append(memory)
            _settle(portal)
            verdicts += _judge_pages(portal, node, size)
        verdicts.append(_judge_redirects(portals))
        rebuilding = [_rebuild(portal, size, verdicts) for size, portal in portals.items()]
    growth = max(peaks[-1] / peaks[0] for peaks in (indexing, rebuilding))
    line = f"Peak memory grows {growth:.2f} times; target {MEMORY_GROWTH}"
    return all([*verdicts, harness.judge(line, growth <= MEMORY_GROWTH)])


@contextmanager
def _portal() -> Iterator[tuple[harness.Portal, Node]]:
    """Runs a portal on a node that can add made-up blocks, and yields the portal and the node."""
    port = ports.any_free()
    url = f"http://{ports.LOOPBACK}:{port}"
    with (
        anvil.node() as real,
        harness.running([sys.executable, "-m", synthetic.__name__, port, real]),
    ):
        harness.wait_for_port(port)
        with (
            harness.portal(CHAIN_RPC_URLS=url, DARKPORTAL_BUFFERS="2GB") as portal,
            harness.scheduler_paused(portal),
        ):
            yield portal, Node(url, timeout=600)


def _index(portal: harness.Portal, node: Node) -> Iterator[None]:
    """Makes the node show its made-up blocks, and yields until the portal has indexed them all."""
    head = node.rpc("grow")
    while _get(portal, "healthz").json()["indexed_block"] < head:
        yield


def _timed(steps: Callable[[], Iterator[None]], process: psutil.Process) -> tuple[float, int]:
    """Runs `steps` to the end, and returns the seconds taken and the process's peak in MB."""
    start = time.monotonic()
    peak = 0
    for _ in steps():
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss // 10**6)
        time.sleep(0.5)
    return time.monotonic() - start, peak


def _judge_rate(what: str, rate: float, memory: int, more: str = "") -> bool:
    line = f"{what}: {rate:,.0f}/s in {memory} MB{more}; target {RATE_TARGET:,}"
    return harness.judge(line, rate >= RATE_TARGET)


def _rebuild(portal: harness.Portal, size: int, verdicts: list[bool]) -> int:
    """Times a rebuild of the portal's copy while asking for pages, and returns its peak MB.

    Whether the rebuild was fast enough is appended to `verdicts`.
    """
    delays = []
    chance = random.Random(0)
    with harness.running([harness.COMMAND, "rebuild", "--data", portal.folder.path]) as process:

        def ask_meanwhile() -> Iterator[None]:
            while process.poll() is None:
                delays.append(_delay(partial(_get, portal, f"{_ark(chance, size)}?info")))
                yield

        seconds, memory = _timed(ask_meanwhile, psutil.Process(process.pid))
    if process.returncode:
        sys.exit("The rebuild failed.")
    more = f", while {len(delays)} landing pages took {max(delays):.0f} ms at most"
    verdicts.append(_judge_rate(f"Rebuilding {size:,}", size / seconds, memory, more))
    return memory


def _settle(portal: harness.Portal) -> None:
    """Vacuums and checkpoints a portal's database, and prints its size."""
    with psycopg.connect(harness.database_url(portal), autocommit=True) as database:
        database.execute("VACUUM ANALYZE")  # as autovacuum would, before long
        database.execute("CHECKPOINT")
        for (size,) in database.execute("SELECT pg_database_size(current_database())"):
            print(f"  The database: {size / 10**9:.1f} GB")


def _judge_redirects(portals: dict[int, harness.Portal]) -> bool:
    """Prints each portal's redirect rate, and tells whether the largest keeps up well enough."""
    loads = [partial(_warmed_load(each), SECONDS) for each in portals.values()]
    medians = []
    for size, results in zip(portals, harness.in_turns(loads, ROUNDS), strict=True):
        rates = [rate for rate, _delay in results]
        medians.append(statistics.median(rates))
        spread = f"{min(rates):,.0f} to {max(rates):,.0f}"
        print(f"Redirects at {size:,}: {medians[-1]:,.0f}/s, the median of {ROUNDS} ({spread})")
    share = medians[-1] / medians[0]
    line = f"Redirects keep {share:.0%}; target {REDIRECT_SHARE:.0%}"
    return harness.judge(line, share >= REDIRECT_SHARE)


def _warmed_load(portal: harness.Portal) -> Callable[[int], tuple[float, float]]:
    """Warms a portal up, and returns a function that measures its redirects for some seconds.

    The function asks for all of the portal's ARKs, uniformly.
    """
    paths = portal.folder.path / "paths"
    with psycopg.connect(harness.database_url(portal)) as database:
        rows = database.execute("SELECT noid FROM records_record")
        paths.write_text("".join(f"/ark:/{name}\n" for (name,) in rows))
    load = partial(redirects.measure, portal.facts["url"], paths)
    load(WARMING_SECONDS)  # to fill the buffers, as use soon would
    return load


def _judge_pages(portal: harness.Portal, node: Node, size: int) -> Iterator[bool]:
    """Times each kind of page, and yields whether its 95th percentile meets its target."""
    chance = random.Random(size)
    get = partial(_get, portal)
    head = node.head().number
    client = Client(portal.facts["url"], unlock(portal.facts["wallets"]["curator"], ""), 60)
    client.sign_in()

    def deep_page() -> object:
        """Fetches an OAI-PMH page from the last tenth of the list."""
        block = head - chance.randint(1, size // synthetic.PER_BLOCK // 10)
        return get(f"oai?verb=ListRecords&resumptionToken=oai_dc,,,,{block * POSITIONS_PER_BLOCK}")

    def narrowed() -> str:
        """Returns the query string for a common word, with a filter and an order."""
        narrowing = chance.choice(["year=2010..2015", "language=es", "resource_subtype=Thesis"])
        order = chance.choice(["title", "-issued", "created"])
        return f"q={chance.choice(WORDS[:10])}&{narrowing}&sort={order}"

    pages: dict[str, tuple[int, Callable[[], object]]] = {
        "Landing page": (50, lambda: get(f"{_ark(chance, size)}?info")),
        "History": (50, lambda: get(f"{_ark(chance, size)}?history")),
        "Search, any word": (200, lambda: get(f"search?q={chance.choice(WORDS)}")),
        "Search, a common word": (200, lambda: get(f"search?q={chance.choice(WORDS[:10])}")),
        "Search, two common words": (
            200,
            lambda: get("search?q=" + "+".join(chance.sample(WORDS[:10], 2))),
        ),
        "Search, no word": (200, lambda: get("search")),
        "Search, a common word, narrowed and sorted": (200, lambda: get(f"search?{narrowed()}")),
        "Search, the start of a word": (200, lambda: get(f"search?q={chance.choice(WORDS)[:4]}*")),
        "Search, a misspelled word": (200, lambda: get(f"search?q={chance.choice(WORDS)}x")),
        "Duplicate check": (
            200,
            lambda: client.call(
                "POST",
                "lookalikes",
                json={"document": papers_record(chance.randrange(size), chance)},
            ),
        ),
        "Desk": (200, lambda: client.download("/desk")),
        "Desk, a common word": (
            200,
            lambda: client.download(f"/desk?q={chance.choice(WORDS[:10])}"),
        ),
        "Desk, narrowed and sorted": (200, lambda: client.download(f"/desk?{narrowed()}")),
        "Deep OAI-PMH page": (200, deep_page),
    }
    for name, (target, ask) in pages.items():
        delays = [_delay(ask) for _ in range(SAMPLES + 5)][5:]
        slow = statistics.quantiles(delays, n=20)[-1]
        yield harness.judge(f"  {name}: 95% within {slow:.0f} ms; target {target}", slow < target)


def _ark(chance: random.Random, size: int) -> str:
    """Returns the ARK of one of the made-up records, at random."""
    return f"ark:/{noid.nth(*synthetic.STEM, chance.randrange(size))}"


def _get(portal: harness.Portal, path: str) -> requests.Response:
    """Fetches a page of the portal, and exits if the request is refused."""
    answer = requests.get(
        f"{portal.facts['url']}/{path}", headers={"Accept": "text/html"}, timeout=60
    )
    if answer.status_code != 200 or b"<error " in answer.content:
        sys.exit(f"/{path} was refused, with status {answer.status_code}.")
    return answer


def _delay(ask: Callable[[], object]) -> float:
    """Returns how many milliseconds a call takes."""
    start = time.monotonic()
    ask()
    return (time.monotonic() - start) * 1000


if __name__ == "__main__":
    sys.exit(not main())
