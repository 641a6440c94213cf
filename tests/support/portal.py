"""Drives the portal inside the test's process, with the follower stepped by hand."""

import json
from html import unescape

from django.test import Client
from django.utils.html import strip_tags

from apps.accounts.models import Account
from apps.ledger import abi, indexer, outbox
from apps.ledger.follower import Follower
from apps.ledger.models import Request
from apps.people import role_acceptance
from apps.records import actions
from apps.records.models import Record
from apps.sections.models import Section
from tests.support import cast

HTMX = {"HX-Request": "true"}
HTML = {"Accept": "text/html"}


class Portal:
    def __init__(self, chain):
        self.chain = chain
        indexer.join(chain.contract)
        self.follower = Follower(chain.contract, cast.RELAYER)
        self.follow()
        self.library = Section.objects.get(id=cast.LIBRARY)

    def follow(self):
        while self.follower.step():
            pass

    def accept(self, signer, *operations, nonce=None):
        plan = actions.plan(signer.address, *operations)
        request = outbox.prepare(plan, nonce or outbox.new_nonce())
        return outbox.accept(request, request.message.sign(self.chain.domain, signer))

    def register(self, *operations, signer=cast.CURATOR):
        """The record that the last operation changed."""
        request = self.accept(signer, *operations)
        self.follow()
        return Record.objects.get(noid=request.noids()[-1])

    def mint(self, **document):
        return self.register(actions.mint(self.library, document))

    def edit(self, record, signer=cast.CURATOR, **members):
        return self.register(actions.edit(record, record.version, members), signer=signer)

    def withdraw(self, record, reason="Retracted.", successor=""):
        return self.register(actions.withdraw(record, record.version, reason, successor))

    def written_directly(self, body):
        noid = self.chain.mint(body)
        self.follow()
        return Record.objects.get(noid=noid)

    def browser(self, wallet):
        client = Client()
        client.force_login(Account.objects.get_or_create(address=wallet.address)[0])
        return client

    def send_signature(self, client, response, wallet):
        """What signing.js does with a form's answer."""
        assert response.status_code == 204, response.context["form"].errors
        url = json.loads(response["HX-Trigger"])["sign"]["url"]
        typed_data = client.get(f"{url}/typed-data").json()
        signature = abi.to_hex(bytes(wallet.sign_typed_data(full_message=typed_data).signature))
        return client.post(f"{url}/accept", {"signature": signature})

    def sign_as_asked(self, client, response, wallet=cast.CURATOR):
        accepted = self.send_signature(client, response, wallet).json()
        return Request.objects.get(id=accepted["url"].rsplit("/")[-1])

    def post(self, wallet, path, /, **fields):
        return self.browser(wallet).post(path, fields, headers=HTMX)

    def do(self, wallet, path, /, **fields):
        """Fills in a form, signs, and returns the request once it is registered."""
        answer = self.post(wallet, path, **fields)
        request = self.sign_as_asked(self.browser(wallet), answer, wallet)
        self.follow()
        request.refresh_from_db()
        assert request.state == "registered", request.reason
        return request

    def approve(self, wallet, path):
        """Presses a button that takes a signature off the chain. Returns the page it leads to."""
        client = self.browser(wallet)
        accepted = self.send_signature(client, client.post(path, headers=HTMX), wallet)
        return client.get(accepted.json()["url"], headers=HTML)

    def accept_roles(self, wallet):
        for appointment in role_acceptance.unaccepted().filter(wallet=wallet.address):
            self.post(wallet, f"/appointments/{appointment.id}/accept")

    def complaint(self, wallet, path, /, **fields):
        """The errors that the form shows."""
        answer = self.post(wallet, path, **fields)
        assert answer.status_code == 200
        return " ".join(" ".join(errors) for errors in answer.context["form"].errors.values())

    def page(self, wallet, path):
        """Its words, as `wallet` or, given None, as anyone sees them."""
        answer = (self.browser(wallet) if wallet else Client()).get(path, headers=HTML)
        assert answer.status_code == 200
        return " ".join(unescape(strip_tags(answer.text)).split())
