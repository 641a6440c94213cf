"""Deploys the demo's registry and fills it, by the same signed requests as any other writer."""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from eth_account.signers.local import LocalAccount
from eth_hash.auto import keccak

from apps.authorities.models import Authority
from apps.governance import actions as governance
from apps.ledger import abi, outbox
from apps.ledger.follower import Follower, relayer_wallet
from apps.ledger.models import Registry, Request
from apps.people.models import Appointment
from apps.records import actions
from apps.records.models import Record
from apps.sections import actions as sections
from apps.sections.models import Section
from darkportal import registry_setup
from darkportal.demo import wallets
from darkportal.embedded.folder import DataFolder, write_whole
from darkportal.failure import Failure

NAAN = "99999"
CURATORS_SECTION = "tqmb3"
# A step of the sample is given up on once the follower has had nothing to do for this long.
STEP_PATIENCE_SECONDS = 120


def establish(folder: DataFolder, with_records: bool) -> None:
    """Deploys the demo's registry and writes the sample consortium, unless that is done.

    It carries on from wherever an earlier start was cut short.
    """
    if not folder.registry.exists():
        governor = wallets.load(folder, "governor").address
        write_whole(folder.registry, registry_setup.deploy(NAAN, [governor], 1))
    follower = Follower(
        registry_setup.follow(folder.registry.read_text()).contract, relayer_wallet()
    )
    with registry_setup.explained():
        follower.checked_head()
    seeder = Seeder(follower, partial(wallets.load, folder))
    # What was acknowledged before a crash shows before the portal opens.
    while seeder.follower.step():
        pass

    done = folder.path / "sample-written"
    if not done.exists():
        print("Writing the sample consortium…", file=sys.stderr)
        sample = json.loads(Path(__file__).with_name("sample.json").read_text())
        for authority in sample["authorities"]:
            seeder.admit(authority)
        for batch in sample["records"] if with_records else []:
            seeder.deposit(batch)
        done.touch()


@dataclass
class Seeder:
    """Writes the sample's authorities and records by signed requests, each exactly once."""

    follower: Follower
    wallet: Callable[[str], LocalAccount]

    def admit(self, sample: dict[str, Any]) -> None:
        """Admits one of the sample's authorities, and creates its sections."""
        admin = self.wallet(sample["admin"])
        prefix = sample["prefix"]
        admission = partial(
            governance.admit, prefix=prefix, admin=admin.address, **sample["details"]
        )
        self._once(prefix, self.wallet("governor"), admission)
        for section in sample["sections"]:
            creation = partial(
                sections.create,
                authority=Authority.objects.get(prefix=prefix),
                prefix=section["prefix"],
                name=section["name"],
                curator=self.wallet(section["curator"]).address,
            )
            self._once(prefix + section["prefix"], admin, creation)
        # The sample's people have agreed to their roles.
        Appointment.objects.filter(authority__prefix=prefix).update(
            answer=Appointment.Answer.ACCEPTED
        )

    def deposit(self, batch: dict[str, Any]) -> None:
        """Mints a batch of sample records with one signature, then signs each later change."""
        section = Section.objects.get(shoulder=batch["section"])
        curator = self.wallet(batch["by"])
        operations = [
            (actions.reserve if entry.get("reserved") else actions.mint)(section, entry["document"])
            for entry in batch["entries"]
        ]
        minted = self._once(section.shoulder, curator, lambda by: actions.plan(by, *operations))
        for noid, entry in zip(minted.noids(), batch["entries"], strict=True):
            for number, change in enumerate(entry.get("then", [])):
                signer = self.wallet(change.get("by", batch["by"]))
                self._once(f"{noid} {number}", signer, partial(_later_change, noid, change))

    def _once(self, step: str, signer: LocalAccount, plan: Callable[[str], outbox.Plan]) -> Request:
        """Signs and registers one step of the sample, unless an earlier run did.

        The step's name makes its nonce, so a rerun finds the request that it made before.
        """
        nonce = abi.to_hex(keccak(f"sample {step}".encode()))
        request = outbox.latest_signed(signer.address, nonce)
        if not request:
            request = outbox.prepare(plan(signer.address), nonce)
            outbox.accept(request, request.message.sign(Registry.objects.get().domain, signer))
        give_up = time.monotonic() + STEP_PATIENCE_SECONDS
        while request.state != Request.State.REGISTERED:
            if request.state == Request.State.FAILED or time.monotonic() > give_up:
                cause = request.reason or "no answer"
                raise Failure(f"The sample failed at {step} ({cause}). Use a new data folder.")
            if self.follower.step():
                give_up = time.monotonic() + STEP_PATIENCE_SECONDS
            else:
                time.sleep(0.05)
            request.refresh_from_db()
        return request


def _later_change(noid: str, change: dict[str, Any], signer: str) -> outbox.Plan:
    record = Record.objects.get(noid=noid)
    if "edit" in change:
        operation = actions.edit(record, record.version, change["edit"])
    elif "withdraw" in change:
        operation = actions.withdraw(record, record.version, change["withdraw"])
    else:
        operation = actions.restore(record, record.version)
    return actions.plan(signer, operation)
