"""Shows and handles a page with one form, which usually ends in one wallet signature."""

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

# What a form's action returns: a plan to sign, a URL to go to next, or None to go back.
Outcome = outbox.Plan | str | None


@dataclass(frozen=True)
class FormPage:
    """Describes a page with one form (its texts, form class and template), and answers for it."""

    eyebrow: str
    """The small line of text above the heading."""
    heading: str
    effect: str
    """The sentence under the heading that says what submitting the form will do."""
    button: str
    back: str
    """The URL that Cancel leads to, which is also the page that will show the change."""
    form: Callable[..., PlainForm] = PlainForm
    initial: dict[str, Any] = field(default_factory=dict)
    template: str = "forms/page.html"
    context: dict[str, Any] = field(default_factory=dict)

    def respond(self, request: SignedInRequest, action: Callable[..., Outcome]) -> HttpResponse:
        """Shows the form on GET. On a valid POST, calls `action` and acts on what it returns.

        `action` takes the wallet's address, then the form's fields by name. It returns a plan to
        sign, a URL to go to, or None to go back. If it raises a Refusal, the form shows that as an
        error.
        """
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
        """Stores a plan as an unsigned request, with what was typed, for refilling the form."""
        typed = {
            each.name: each.data.replace("\0", "")
            for each in form.visible_fields()
            if isinstance(each.data, str)
        }
        pages = {"origin": request.get_full_path(), "typed": typed, "onward": self.back}
        return outbox.prepare(plan, outbox.new_nonce(), **pages)


def sign_at_once(plan: Callable[[], outbox.Plan], onward: str) -> HttpResponse:
    """Prepares the request that `plan` returns, and answers by asking the browser to sign it.

    It is for a button that needs no form. A refusal is answered as a JSON error.
    """
    try:
        return ask_to_sign(outbox.prepare(plan(), outbox.new_nonce(), onward=onward))
    except Refusal as refusal:
        return refuse(refusal, 403 if isinstance(refusal, NotPermitted) else 409)


def require(is_permitted: bool, message: str = "") -> None:
    """Raises PermissionDenied unless `is_permitted`, with the given message or a standard one."""
    if not is_permitted:
        raise PermissionDenied(str(NotPermitted(message)))


def _typed_before(request: SignedInRequest) -> dict[str, Any]:
    """Returns what the user typed for their request that `?review=` names, or {} if none.

    A request that the registry refused thus leads back to its form, with nothing to type again.
    """
    try:
        own = Request.objects.filter(id=request.GET["review"], signer=request.user.address)
    except (KeyError, ValidationError):
        return {}
    return dict(own.values_list("typed", flat=True).first() or {})
