"""The pages for transferring records to another section, and for answering an offer of records."""

from functools import partial

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts.access import SignedInRequest, signed_in
from apps.ledger.outbox import Plan
from apps.records import actions, transfers
from apps.records.models import Record
from apps.records.transfer_forms import MAX_LISTED, OfferForm, TransferForm
from apps.records.views.access import own_section
from apps.sections.models import Section
from apps.signing.form_pages import FormPage, require

ANSWERS = {"accept": transfers.accept, "decline": transfers.decline, "end": transfers.take_back}


@signed_in
def transfer(request: SignedInRequest, shoulder: str) -> HttpResponse:
    """Shows and handles the form that transfers a section's records to another section."""
    giver = own_section(request, shoulder)

    def plan(signer: str, receiver: Section, records: QuerySet[Record]) -> Plan:
        return actions.plan(signer, transfers.transfer(giver, receiver, records))

    page = FormPage(
        giver.name,
        _("Transfer records"),
        _(
            "The other section's curators keep them from then on, and their ARKs do not change. "
            "A section of another institution must accept them first."
        ),
        _("Transfer"),
        reverse("desk", args=[shoulder]),
        partial(TransferForm, giver=giver),
        {"arks": "\n".join(request.GET.getlist("ark"))},
    )
    return page.respond(request, plan)


@signed_in
def offer(request: SignedInRequest, shoulder: str, to: str) -> HttpResponse:
    """Lists the records that one section offers another, to be accepted, declined or taken back."""
    giver, receiver = (get_object_or_404(Section, shoulder=each) for each in (shoulder, to))
    gives, receives = (each.is_served_by(request.user.address) for each in (giver, receiver))
    require(gives or receives)

    def plan(signer: str, answer: str, records: QuerySet[Record], versions: dict[str, int]) -> Plan:
        operation = ANSWERS[answer](giver, receiver, records)
        transfers.check_versions(operation, versions)
        return actions.plan(signer, operation)

    offered = transfers.offered(giver, receiver)
    listed = list(offered.order_by("noid")[:MAX_LISTED])
    words = {"giver": giver.name, "authority": giver.authority.name, "receiver": receiver.name}
    page = FormPage(
        _("From %(giver)s, %(authority)s") % words,
        _("Records offered to %(receiver)s") % words,
        _("Once they are accepted, the receiving section keeps them. Their ARKs do not change."),
        _("Accept"),
        reverse("desk", args=[to if receives else shoulder]),
        partial(OfferForm, offered=offered, listed=listed),
        {"noids": [record.noid for record in listed]},
        "records/offer.html",
        {"listed": listed, "gives": gives, "receives": receives},
    )
    return page.respond(request, plan)
