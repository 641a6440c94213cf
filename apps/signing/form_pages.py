"""A page with one form, which usually ends in one signature."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpResponse, HttpResponseNotAllowed

from apps.accounts.access import SignedInRequest
from apps.ledger import outbox
from apps.ledger.models import Request
from apps.ledger.refusals import NotPermitted, Refusal
from apps.signing.forms import PlainForm
from apps.signing.replies import ask_to_sign, go_to, page_or_fragment
from apps.web.json_replies import refuse

# What to sign, or where to go next, or nothing for going back.
Outcome = outbox.Plan | str | None


@dataclass(frozen=True)
class FormPage:
    eyebrow: str
    heading: str
    effect: str
    button: str
    back: str
    """Where Cancel leads, and where the change then shows."""
    form: Callable[..., PlainForm] = PlainForm
    initial: dict[str, Any] = field(default_factory=dict)
    template: str = "forms/page.html"
    context: dict[str, Any] = field(default_factory=dict)

    def respond(self, request: SignedInRequest, action: Callable[..., Outcome]) -> HttpResponse:
        """`action` takes the wallet, then the form's fields by name."""
        if request.method in ("GET", "HEAD"):
            return self._show(request, self.form(initial=self.initial | _typed_before(request)))
        if request.method != "POST":
            return HttpResponseNotAllowed(["GET", "HEAD", "POST"])
        form = self.form(request.POST)
        try:
            if form.is_valid():
                outcome = action(request.user.address, **form.cleaned_data)
                if isinstance(outcome, outbox.Plan):
                    return ask_to_sign(self._prepare(request, outcome, form))
                return go_to(request, outcome or self.back)
        except Refusal as refusal:
            form.add_error(refusal.field if refusal.field in form.fields else None, str(refusal))
        return self._show(request, form)

    def _show(self, request: SignedInRequest, form: PlainForm) -> HttpResponse:
        return page_or_fragment(request, self.template, self.context | {"page": self, "form": form})

    def _prepare(self, request: SignedInRequest, plan: outbox.Plan, form: PlainForm) -> Request:
        typed = {
            each.name: each.data.replace("\0", "")
            for each in form.visible_fields()
            if isinstance(each.data, str)
        }
        pages = {"origin": request.get_full_path(), "typed": typed, "onward": self.back}
        return outbox.prepare(plan, outbox.new_nonce(), **pages)


def sign_at_once(plan: Callable[[], outbox.Plan], onward: str) -> HttpResponse:
    """For a button that needs no form."""
    try:
        return ask_to_sign(outbox.prepare(plan(), outbox.new_nonce(), onward=onward))
    except Refusal as refusal:
        return refuse(refusal, 403 if isinstance(refusal, NotPermitted) else 409)


def require(is_permitted: bool, message: str = "") -> None:
    if not is_permitted:
        raise PermissionDenied(str(NotPermitted(message)))


def _typed_before(request: SignedInRequest) -> dict[str, Any]:
    """A request that the registry refused leads back here, with nothing to type again."""
    try:
        own = Request.objects.filter(id=request.GET["review"], signer=request.user.address)
    except (KeyError, ValidationError):
        return {}
    return dict(own.values_list("typed", flat=True).first() or {})
