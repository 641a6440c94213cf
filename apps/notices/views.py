"""The pages for adding, confirming and removing an e-mail address, and the demo's mailbox."""

from functools import cache
from zoneinfo import available_timezones

from django import forms
from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from apps.accounts.access import SignedInRequest, signed_in
from apps.notices import delivery, subscriptions
from apps.notices.models import Mail, Subscription
from apps.signing.form_pages import FormPage
from apps.signing.forms import CodeField, PlainForm

MAX_ADDRESS = 254
DEMO_MESSAGES = 50
_zones = cache(available_timezones)


class SubscriptionForm(PlainForm):
    address = CodeField(
        gettext_lazy("Enter an e-mail address, like ana@example.org."),
        MAX_ADDRESS,
        label=gettext_lazy("Your e-mail address"),
        widget=forms.EmailInput,
    )
    frequency = forms.ChoiceField(
        label=gettext_lazy("Send my notices"), choices=Subscription.Frequency.choices
    )
    # static/js/local-times.js fills it in.
    zone = forms.CharField(widget=forms.HiddenInput({"data-zone": True}), required=False)

    def clean_address(self) -> str:
        if not subscriptions.ADDRESS.fullmatch(address := str(self.cleaned_data["address"])):
            raise forms.ValidationError(self.fields["address"].error_messages["required"])
        return address

    def clean_zone(self) -> str:
        zone = str(self.cleaned_data["zone"])
        return zone if zone in _zones() else "UTC"


@signed_in
def choose(request: SignedInRequest) -> HttpResponse:
    """Shows and handles the form with which a person asks for their notices by e-mail."""
    current = Subscription.objects.filter(wallet=request.user.address).first()

    def save(wallet: str, address: str, frequency: str, zone: str) -> str:
        if not delivery.is_on():
            return request.path
        was_sent = subscriptions.subscribe(wallet, address, frequency, zone)
        return f"{request.path}?{'sent' if was_sent else 'saved'}"

    page = FormPage(
        _("Your key"),
        _("Notices by e-mail"),
        _(
            "Hear when something waits for you, in the language that you are reading now. "
            "Your address is kept by this portal alone, and no colleague sees it."
        ),
        _("Save"),
        reverse("desk"),
        SubscriptionForm,
        {"address": current.address, "frequency": current.frequency} if current else {},
        "notices/settings.html",
        {"subscription": current, "has_mail": delivery.is_on()},
    )
    return page.respond(request, save)


@require_POST
@signed_in
def erase(request: SignedInRequest) -> HttpResponse:
    subscriptions.unsubscribe(request.user.address)
    return redirect("mail-settings")


# The token is the proof, and a mail program that unsubscribes has no cookie. Only a POST acts,
# since virus scanners open every link in a message.
@csrf_exempt
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def confirm(request: HttpRequest, token: str) -> HttpResponse:
    """Shows the button that confirms an address, and handles it."""
    viewer = request.user.get_username()
    if request.method == "POST" and subscriptions.confirm(token, viewer):
        return render(request, "notices/confirm.html", {"is_done": True})
    pending = subscriptions.pending_for(token, viewer)
    status = 200 if pending else 404
    return render(request, "notices/confirm.html", {"pending": pending}, status=status)


@csrf_exempt
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def stop(request: HttpRequest, token: str) -> HttpResponse:
    """Shows the button that stops all mail, and handles it or RFC 8058's one-click request."""
    if request.method == "POST":
        subscriptions.stop(token)
    return render(request, "notices/stop.html", {"is_done": request.method == "POST"})


@require_safe
@never_cache
def demo_mailbox(request: HttpRequest) -> HttpResponse:
    """Shows the messages that the demo would have sent. Anywhere else it answers 404."""
    if not settings.DEMO or settings.SMTP:
        raise Http404
    messages = [
        (
            mail,
            [(line, line.startswith(f"{settings.PORTAL_URL}/")) for line in mail.body.split("\n")],
        )
        for mail in Mail.objects.order_by("-created")[:DEMO_MESSAGES]
    ]
    return render(request, "notices/demo_mailbox.html", {"messages": messages})
