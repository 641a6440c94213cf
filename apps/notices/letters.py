"""Writes to each subscriber about the notices that they have not been told of yet."""

from collections import Counter
from datetime import timedelta
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.notices import delivery, subscriptions
from apps.notices.models import Mail, Subscription, Told
from apps.notices.waiting import Notice, Waiting

SUBSCRIBERS_A_TURN = 100
MORNING_HOUR = 7
# Past this, notices are gathered into a later message.
MESSAGES_AN_HOUR = 10
# A notice that goes and comes back within this time is not told again.
FORGOTTEN_AFTER = timedelta(hours=1)


def write_due() -> None:
    """Writes to those of the subscribers who were looked at longest ago."""
    confirmed = Subscription.objects.filter(is_confirmed=True)
    wallets = confirmed.order_by("scanned").values_list("wallet", flat=True)[:SUBSCRIBERS_A_TURN]
    for wallet in wallets if delivery.is_on() else ():
        # One transaction, so that a notice is marked as told only if its message is stored.
        with transaction.atomic():
            locked = confirmed.select_for_update(skip_locked=True)
            if subscription := locked.filter(wallet=wallet).first():
                with translation.override(subscription.language):
                    _write_if_due(subscription)
                subscription.scanned = timezone.now()
                subscription.save()


def forget_old() -> None:
    Told.objects.exclude(wallet__in=Subscription.objects.values("wallet")).delete()


def _write_if_due(subscription: Subscription) -> None:
    if subscription.frequency == Subscription.Frequency.DAILY:
        local = timezone.localtime(timezone=ZoneInfo(subscription.zone))
        if local.hour < MORNING_HOUR or local.date() == subscription.digest_day:
            return
        subscription.digest_day = local.date()
    else:
        lately = timezone.now() - timedelta(hours=1)
        sent = Mail.objects.filter(wallet=subscription.wallet, created__gt=lately)
        if sent.count() >= MESSAGES_AN_HOUR:
            return
    if news := _take_news(subscription.wallet):
        _write(subscription, news)


def _take_news(wallet: str) -> list[Notice]:
    """Returns the notices that a wallet has not been told of, and marks them as told."""
    notices = {each.key: each for each in Waiting(wallet).to_mail()}
    told = Told.objects.filter(wallet=wallet)
    now = timezone.now()
    told.filter(gone_since__lt=now - FORGOTTEN_AFTER).delete()
    told.filter(gone_since=None).exclude(key__in=notices).update(gone_since=now)
    told.filter(key__in=notices).exclude(gone_since=None).update(gone_since=None)
    known = set(told.values_list("key", flat=True))
    news = [each for key, each in notices.items() if key not in known]
    Told.objects.bulk_create(Told(wallet=wallet, key=each.key) for each in news)
    return news


def _write(subscription: Subscription, news: list[Notice]) -> None:
    portal = settings.PORTAL_URL
    stop_url = subscriptions.stop_url(subscription.token)
    paragraphs = [
        f"{text}{f' ({count})' if count > 1 else ''}\n{portal}{path}"
        for (text, path), count in Counter((each.text, each.path) for each in news).items()
    ]
    paragraphs += [
        _("To change how often these messages come:") + f"\n{portal}{reverse('mail-settings')}",
        _("To stop them:") + f"\n{stop_url}",
    ]
    many = ngettext("%s notice for you", "%s notices for you", len(news)) % len(news)
    subject = (
        " ".join(news[0].text.partition(". ")[0].rstrip(".").split()) if len(news) == 1 else many
    )
    body = "\n\n".join(paragraphs) + "\n"
    delivery.enqueue(subscription.wallet, subscription.address, subject, body, stop_url)
