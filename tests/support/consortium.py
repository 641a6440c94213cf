"""Drives the contracts directly, with no portal in between."""

from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import count

import pytest

from apps.identifiers import dagjson, noid
from apps.ledger import abi, parts
from apps.ledger.contract import Contract
from apps.ledger.node import Node, Reverted
from apps.ledger.parts import Act, Action, ActKind, ActPart, Change, RecordsPart
from apps.ledger.signatures import Domain, Message
from tests.support import cast
from tests.support.demo import wait_for

_nonces = count(1)


@contextmanager
def refused(reason):
    with pytest.raises(Reverted) as raised:
        yield
    assert raised.value.reason == reason


@dataclass(frozen=True)
class Signed:
    message: Message
    signature: bytes
    parts: tuple

    def call(self, position=0):
        rest = parts.links(self.parts)[position + 1]
        return self.message.call(self.signature, self.parts[position], rest)

    def altered(self, **members):
        return replace(self, message=replace(self.message, **members))


@dataclass(frozen=True)
class Outcome:
    events: list
    gas: int

    def named(self, name):
        return [event for event in self.events if event.name == name]

    @property
    def noids(self):
        return [event["noid"].decode() for event in self.named("RecordChanged")]


class Consortium:
    """Three governors, of whom two must agree; two authorities; three sections."""

    def __init__(self, evm):
        self.evm, self.url = evm, evm.url
        self.node = Node(self.url)
        governors = [cast.GOVERNOR, cast.SECOND_GOVERNOR, cast.THIRD_GOVERNOR]
        self.contract = self.deploy([each.address for each in governors], 2)
        self.domain = Domain(self.node.chain_id(), self.contract.address)
        self.read = self.contract.read

        self._admit("tq", "University of Atlantis", cast.ADMIN)
        self._admit("rd", "Museo de El Dorado", cast.MUSEUM_ADMIN)
        self._create(cast.ADMIN, cast.UNIVERSITY, "mb", "Library", cast.CURATOR)
        self._create(cast.ADMIN, cast.UNIVERSITY, "dt", "Laboratory", cast.NEIGHBOUR)
        self._create(cast.MUSEUM_ADMIN, cast.MUSEUM, "ch", "Archive", cast.OUTSIDER)
        self.act(cast.ADMIN, ActKind.CHANGE_CURATORS, cast.LIBRARY, added=cast.TEAMMATE.address)
        evm.remember()
        self.reset, self.wait_days = evm.reset, evm.wait_days

    def deploy(self, governors, threshold, naan=cast.NAAN, lengths=(2, 2)):
        return Contract.deploy(self.node, cast.RELAYER, naan, governors, threshold, lengths)

    def sign(self, signer, *signed_parts, domain=None, **members):
        defaults = {
            "signer": signer.address,
            "summary": "A test",
            "changes": abi.to_hex(parts.links(signed_parts)[0]),
            "nonce": abi.to_hex(next(_nonces).to_bytes(32)),
            "deadline": int(self.evm.clock()) + 7 * 86400,
        }
        message = Message(**defaults | members)
        return Signed(message, message.sign(domain or self.domain, signer), signed_parts)

    def transact(self, data, sender=cast.RELAYER):
        """Raises Reverted, with the contract's reason, if the transaction fails."""
        address = self.contract.address
        signed = self.node.sign(sender, self.node.mined_count(sender.address), address, data, 2**24)
        self.node.broadcast(signed.raw)
        receipt = wait_for(lambda: self.node.receipt(signed.hash), pause=0.002)
        if receipt["status"] != "0x1":
            self.node.dry_run(sender.address, address, data)
            pytest.fail("A transaction failed where its dry run succeeded.")
        block = int(receipt["blockNumber"], 16)
        own = [
            each for each in self.contract.events(block, block) if each.transaction == signed.hash
        ]
        return Outcome(own, int(receipt["gasUsed"], 16))

    def send(self, signed, position=0, sender=cast.RELAYER):
        return self.transact(signed.call(position), sender)

    def write(self, signer, *changes, section=cast.LIBRARY, skip_refused=False):
        return self.send(self.sign(signer, RecordsPart(section, changes, skip_refused)))

    def mint(self, document=None, signer=cast.CURATOR, section=cast.LIBRARY, action=Action.MINT):
        body = document if isinstance(document, bytes) else dagjson.encode(document or {})
        return self.write(signer, Change(action, body=body), section=section).noids[0]

    def change(self, action, name, signer=cast.CURATOR, body=b"{}", target=0, section=None):
        """A change from the record's latest version."""
        current, _, version, _ = self.state(name)
        change = Change(action, name, version, body, target)
        return self.write(signer, change, section=section or current)

    def state(self, name):
        """Section, status, version, block."""
        return self.read("record", noid.record_id(name))

    def act(self, signer, kind, subject=0, proposal=0, **members):
        return self.send(self.sign(signer, ActPart(Act(kind, subject, **members), proposal)))

    def carry(self, kind, subject=0, **members):
        """Two governors agree on a motion."""
        self.act(cast.GOVERNOR, kind, subject, **members)
        proposal = self.read("proposal_count")
        return self.act(cast.SECOND_GOVERNOR, kind, subject, proposal, **members)

    def invite(self, ticket, inviter=cast.ADMIN, section=cast.LIBRARY):
        self.act(inviter, ActKind.INVITE, section, added=ticket.address)

    def proof(self, ticket, invitee):
        message = self.domain.typed_data("Invitation", {"invitee": invitee.address})
        return bytes(ticket.sign_typed_data(full_message=message).signature)

    def _admit(self, prefix, name, admin):
        details = dagjson.encode({"name": name, "default_schema": "oai_dc"})
        members = {"naan": cast.NAAN.encode(), "prefix": prefix.encode(), "details": details}
        self.carry(ActKind.ADMIT_AUTHORITY, added=admin.address, **members)

    def _create(self, admin, authority, prefix, name, curator):
        members = {"prefix": prefix.encode(), "details": dagjson.encode({"name": name})}
        self.act(admin, ActKind.CREATE_SECTION, authority, added=curator.address, **members)
