"""Sends signed requests with the portal's own key, which has no rights in the registry.

Sending twice is harmless, since the contract applies a part once. So whenever the fate of a
transaction is in doubt, the relayer sends again.
"""

import logging
import re
import time
from collections import deque
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.db.models import Exists, Max, OuterRef, Q, QuerySet
from django.utils import timezone
from eth_account.signers.local import LocalAccount

from apps.ledger import hidden_blocks, outbox, reorg_recovery, role_removal_holds
from apps.ledger.contract import Contract
from apps.ledger.models import Cursor, Dispatch, HiddenBlock, Part, Registry, Request
from apps.ledger.node import Head, NodeError, NodeUnreachable, Reverted
from apps.ledger.parts import MAX_TRANSACTION_GAS, ActPart

# Besu's sequenced pool takes five transactions from one sender by default. Other pools take more.
SAFE_IN_FLIGHT = 5
MAX_IN_FLIGHT = 40
WARY_SECONDS = 600
RESEND_AFTER = timedelta(seconds=10)
OWN_TRANSACTION_PATIENCE = timedelta(minutes=10)
# Anyone who signs in can announce transactions, and each takes a call to look for.
OWN_TRANSACTIONS_PER_STEP = 20
_HARMLESS = re.compile("(?i)known|already|nonce too low|underpriced.*replace|replace.*underpriced")

logger = logging.getLogger(__name__)


@dataclass
class Relayer:
    """Sends the parts of accepted requests to the chain, from the portal's own wallet."""

    contract: Contract
    wallet: LocalAccount
    _wary_until: float = 0
    _problem: str | None = None
    _mined: int = 0
    """How many of the relayer's transactions the node last said were mined."""

    def send(self, head: Head) -> bool:
        """Sends the waiting parts of requests to the chain. Returns True if it sent something new.

        Overdue transactions are sent again first. Parts that the chain lost come next, and hold up
        everything else. Otherwise the requests take turns, one part each.
        """
        under_way = Request.objects.filter(state=Request.State.REGISTERING).order_by("updated")
        orphan = reorg_recovery.orphans().first()
        if not orphan and not under_way.exists() and not self.is_waiting():
            return False
        mined = self._mined = self.contract.node.mined_count(self.wallet.address)
        due = Q(sent=None) | Q(sent__lt=timezone.now() - RESEND_AFTER)
        for dispatch in self._dispatches().filter(due, nonce__gte=mined):
            self._sign_and_send(dispatch)
        if orphan:
            return self._send_again(orphan, mined, head)
        announced = under_way.exclude(own_transaction="").order_by("?")
        for request in announced[:OWN_TRANSACTIONS_PER_STEP]:
            self._watch_own_transaction(request)

        # Acts go first, so that a suspension or a change of admins overtakes what it is to stop.
        acts = Part.objects.filter(request=OuterRef("id"), function=ActPart.function)
        relayed = under_way.filter(own_transaction="").order_by(~Exists(acts), "updated")
        turns = deque(role_removal_holds.unheld(relayed, under_way, 2 * MAX_IN_FLIGHT))
        has_sent = False
        while turns and self._has_room(mined, head):
            request = turns.popleft()
            if self._send_next_part(request, mined, head):
                turns.append(request)
                has_sent = True
        return has_sent

    def retire(self) -> bool:
        """Forgets the relayer's transactions that are mined and indexed, failed or displaced.

        Returns True if one failed or was displaced. Its request's next part then needs a dry run.
        """
        spent = self._dispatches().filter(nonce__lt=self._mined)
        has_failed = False
        spent.exclude(part__transaction="").delete()
        node = self.contract.node
        for dispatch in spent:
            receipt = node.receipt(dispatch.hash)
            if not receipt or receipt["status"] != "0x1":
                Request.objects.filter(parts=dispatch.part_id).update(is_on_trial=True)
                dispatch.delete()
                has_failed = True
            else:
                _note_if_passed(receipt)
        return has_failed

    def is_waiting(self) -> bool:
        """Tells whether the relayer has any transaction whose outcome is not settled yet."""
        return self._dispatches().exists()

    def _has_room(self, mined: int, head: Head) -> bool:
        """Tells whether the relayer may send another transaction before its others are mined.

        It allows about a block's worth. More would only hold up the next person's request.
        """
        gas = list(self._dispatches().filter(nonce__gte=mined).values_list("gas", flat=True))
        may_send_more = time.monotonic() > self._wary_until and sum(gas) < head.gas_limit
        return len(gas) < (MAX_IN_FLIGHT if may_send_more else SAFE_IN_FLIGHT)

    def _dispatches(self) -> QuerySet[Dispatch]:
        return Dispatch.objects.filter(sender=self.wallet.address)

    def _send_again(self, orphan: Part, mined: int, head: Head) -> bool:
        """Resends one part that the chain lost, or gives its request up if it cannot be sent.

        Returns True if it did either. Lost parts go one at a time: each must be seen to get its old
        names before the next relies on them.
        """
        if Dispatch.objects.filter(part=orphan).exists():
            return False
        if not orphan.request.signature:
            reorg_recovery.give_up(orphan.request, "lost")
            return True
        gas = self._dry_run(
            orphan, self.wallet.address, orphan.call(bytes(orphan.request.signature))
        )
        if gas:
            self._dispatch(orphan, gas, mined, head)
        return bool(gas) or not reorg_recovery.orphans().filter(id=orphan.id).exists()

    def _send_next_part(self, request: Request, mined: int, head: Head) -> bool:
        """Sends a request's next unsent part, after a dry run if needed. Returns True if it did."""
        unapplied = request.parts.filter(transaction="")
        if not (part := unapplied.filter(dispatch=None).first()):
            return False
        # A dry run needs the part before it mined, and costs the node as much as the part itself.
        # So once one has passed, the rest go without, until one fails.
        needs_trial = request.is_on_trial or not part.gas
        if needs_trial and unapplied.exclude(dispatch=None).exists():
            return False
        if not part.fits_the_contract():
            outbox.fail(request, "too large")
            return False
        gas = part.gas
        if needs_trial:
            data = part.call(bytes(request.signature))
            gas = self._dry_run(part, self.wallet.address, data) or 0
            if not gas:
                return False
        self._dispatch(part, gas, mined, head)
        # To the back of the queue, so that a long batch does not hold up the others.
        request.is_on_trial = False
        request.updated = timezone.now()
        request.save(update_fields=["is_on_trial", "updated"])
        return True

    def _dispatch(self, part: Part, gas: int, mined: int, head: Head) -> None:
        """Sends a part in a new transaction, with the next free nonce of the relayer's wallet."""
        last = self._dispatches().aggregate(last=Max("nonce", default=-1))["last"]
        gas = min(gas, head.gas_limit, MAX_TRANSACTION_GAS)
        self._sign_and_send(
            Dispatch(part=part, sender=self.wallet.address, nonce=max(mined, last + 1), gas=gas)
        )

    def _dry_run(self, part: Part, sender: str, data: bytes) -> int | None:
        """Tries a part on the node without sending it, and returns the gas to allow it, or None.

        If the contract refuses the part for good, or no block could hold it, its request fails.
        """
        node = self.contract.node
        try:
            gas = node.dry_run(sender, self.contract.address, data)
            return gas + gas // 4  # for storage that changes between the dry run and the block
        except Reverted as refusal:
            if self._is_final(refusal):
                if part.is_orphaned:
                    reorg_recovery.give_up(part.request, refusal.reason)
                else:
                    outbox.fail(part.request, refusal.reason)
        except NodeUnreachable:
            raise
        except NodeError as error:
            logger.warning("The node would not try request %s: %s", part.request_id, error)
            if part.gas > min(Registry.objects.get().block_gas_limit, MAX_TRANSACTION_GAS):
                outbox.fail(part.request, "too large")
        return None

    def _is_final(self, refusal: Reverted) -> bool:
        """Tells whether the contract's refusal of a part is final, so that its request should fail.

        A refusal is final only if it came from a chain that the database's copy agrees with.
        """
        node = self.contract.node
        cursor = Cursor.objects.get()
        # The chain may have just lost a change that this one builds on, and that we will resend.
        if cursor.hash and node.block_hash(cursor.block) != cursor.hash:
            return False
        # Someone else may have sent this very part, in a block that is not indexed yet.
        in_doubt = refusal.reason in ("already applied", "wrong part")
        return not in_doubt or cursor.block >= node.head().number

    def _sign_and_send(self, dispatch: Dispatch) -> None:
        """Signs, stores and broadcasts one of the relayer's transactions, and notes any refusal.

        The transaction is signed afresh each time, since the price of gas may have changed.
        """
        node = self.contract.node
        part = dispatch.part
        problem = ""
        # No node would take an oversized part, and every later transaction would wait behind it.
        # An empty call uses up its place in the order, and fails.
        data = part.call(bytes(part.request.signature)) if part.fits_the_contract() else b""
        signed = node.sign(self.wallet, dispatch.nonce, self.contract.address, data, dispatch.gas)
        dispatch.hash = signed.hash
        dispatch.sent = None
        dispatch.save()
        try:
            node.broadcast(signed.raw)
        except NodeUnreachable:
            raise
        except NodeError as error:
            # Errors such as "Nonce too low" prove nothing: the receipt will tell.
            logger.warning("The node did not take transaction %s: %s", dispatch.hash, error)
            if not _HARMLESS.search(str(error)):
                self._wary_until = time.monotonic() + WARY_SECONDS
                problem = ascii(str(error))[1:-1][:200]
        Dispatch.objects.filter(id=dispatch.id).update(sent=timezone.now())
        if problem != self._problem:
            self._problem = problem
            Registry.objects.update(relayer_problem=problem)

    def _watch_own_transaction(self, request: Request) -> None:
        """Fails a request that its signer sent, once that transaction can no longer register it."""
        if receipt := self.contract.node.receipt(request.own_transaction):
            is_over = int(receipt["blockNumber"], 16) <= Cursor.objects.get().block
        else:
            is_over = timezone.now() - request.updated > OWN_TRANSACTION_PATIENCE
        part = request.next_part() if is_over else None
        if part and receipt and self._is_in_a_hidden_block(receipt):
            return  # the repair will settle it, if this is its transaction
        if part and self._dry_run(part, request.signer, part.call(b"")):
            outbox.fail(request, "lost")

    def _is_in_a_hidden_block(self, receipt: dict[str, Any]) -> bool:
        """Tells whether a receipt's block is left out of the node's logs and missing from the copy.

        It marks such a block as hidden. It asks the node, since a signer can name any transaction,
        even one from long ago.
        """
        block = int(receipt["blockNumber"], 16)
        if not hidden_blocks.is_hidden(self.contract, block):
            return False
        hidden_blocks.note(block)
        return HiddenBlock.objects.filter(number=block, is_read=False).exists()


def _note_if_passed(receipt: dict[str, Any]) -> None:
    """Marks a successful transaction's block as hidden if the indexer has already passed it.

    It is called for a part that took effect, but whose event the copy lacks.
    """
    block = int(receipt["blockNumber"], 16)
    if block <= Cursor.objects.get().block:
        hidden_blocks.note(block)
