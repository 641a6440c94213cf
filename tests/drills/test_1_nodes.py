"""The chain, or the way to it, fails. See the `load` fixture for what each drill must end with."""

from tests.drills.installation import ask
from tests.support.cast import ARCHIVE, OUTSIDER, TEAMMATE
from tests.support.demo import wait_for


def test_every_node_is_down_for_a_while(installed, load):
    for node in installed.nodes:
        node.is_down = True
    wait_for(lambda: not installed.health()["node_reachable"])
    load.sees_writes_accepted(12)
    health = installed.health()
    assert health["status"] == "degraded"
    assert health["outbox_requests"] >= 12 and health["outbox_age_seconds"] >= 2


def test_the_replies_to_sends_are_lost(installed, load):
    for node in installed.nodes:
        node.replies_to_lose = 3
    wait_for(lambda: sum(node.replies_to_lose for node in installed.nodes) <= 3)


def test_the_node_forgets_its_pool(installed, load):
    installed.control("evm_setIntervalMining", 3600)
    wait_for(lambda: int(installed.control("txpool_status")["pending"], 16) >= 3)
    load.sees_writes_accepted(3)
    installed.control("anvil_dropAllTransactions")


def test_each_node_in_turn_dies_and_then_lags(installed, load):
    for node in installed.nodes:
        node.is_down = True
        load.sees_a_new_write_land()
        node.heal()
    for node in installed.nodes:
        node.stuck_at = node.head()
        load.sees_a_new_write_land()
        node.heal()


def test_the_relayer_runs_out_of_funds(installed, load):
    for node in installed.nodes:
        node.min_gas_price = 10**9
    wait_for(lambda: "minimum gas price" in installed.health()["relayer_problem"])
    report = installed.run("doctor")
    (fault,) = (line for line in report.stdout.splitlines() if line.startswith("FAIL"))
    assert report.returncode == 1 and fault.startswith("FAIL relayer")
    relayer = fault.partition("Fund ")[2][:42]
    installed.control("anvil_setBalance", relayer, hex(10**20))
    load.sees_a_new_write_land()


def reorganise(installed, load, rival=lambda: None):
    """The lost blocks hold writes of the load, and one from elsewhere that nobody sends again."""
    chain, saved = installed.chain, installed.control("evm_snapshot")
    stray = f"{installed.urls[0]}/ark:/{chain.mint({'title': 'Stray'}, OUTSIDER, ARCHIVE)}?json"
    load.sees_a_new_write_land()
    assert ask("GET", stray).status_code == 200
    old_head = chain.node.head().number
    installed.control("evm_revert", saved)
    rival()
    installed.control("anvil_mine", hex(max(old_head - chain.node.head().number, 0) + 1))
    wait_for(lambda: ask("GET", stray).status_code == 404, pause=0.5)


def test_the_chain_reorganises_and_every_ark_comes_back(installed, load):
    reorganise(installed, load)


def test_the_chain_reorganises_and_another_portal_takes_our_arks(installed, load):
    load.may_rename = True
    reorganise(installed, load, lambda: installed.chain.mint({"title": "Theirs"}, TEAMMATE))
    wait_for(lambda: any(load.progress(title)["renamed"] for title in list(load.shown)), pause=1)


def test_a_curator_writes_garbage_straight_to_the_contract(installed, load):
    bodies = b"\xff\x00", b'{"title":"a\\u0000b"}', b'{"external_links":["javascript:alert(1)"]}'
    names = [installed.chain.mint(body, TEAMMATE) for body in bodies]
    load.sees_a_new_write_land()
    for name in names:
        reply = ask("GET", f"{installed.urls[0]}/ark:/{name}", headers={"Accept": "text/html"})
        assert reply.status_code == 200 and "javascript:alert" not in reply.text


def test_the_chain_halts_though_its_nodes_answer(installed, load):
    installed.control("evm_setIntervalMining", 3600)
    wait_for(lambda: "chain_halted" in installed.health()["problems"], seconds=120, pause=1)
    assert installed.health()["node_reachable"]
    assert (
        'dark_problem{problem="chain_halted"} 1' in ask("GET", f"{installed.urls[0]}/metrics").text
    )
    assert "has stopped taking changes" in ask("GET", f"{installed.urls[0]}/network").text
    assert "FAIL chain: It has halted" in installed.run("doctor").stdout


def test_every_node_leaves_blocks_out_of_its_logs(installed, load):
    soon = installed.chain.node.head().number + 1
    for node in installed.nodes:
        node.hidden_blocks = set(range(soon, soon + 8))
    name = installed.chain.mint({"title": "In a hidden block"}, OUTSIDER, ARCHIVE)
    wait_for(lambda: installed.sql(f"SELECT 1 FROM records_record WHERE noid = '{name}'"))
    load.sees_a_new_write_land()
    assert installed.sql("SELECT 1 FROM ledger_hiddenblock")


def test_the_copy_has_lost_a_block_that_it_passed(installed, load):
    name = installed.chain.mint({"title": "Lost"}, OUTSIDER, ARCHIVE)
    in_the_copy = f"SELECT 1 FROM records_record WHERE noid = '{name}'"
    wait_for(lambda: installed.sql(in_the_copy))
    installed.sql(f"DELETE FROM records_record WHERE noid = '{name}' RETURNING 1")
    wait_for(lambda: installed.sql(in_the_copy), seconds=120, pause=1)
