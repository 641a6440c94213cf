"""Sets aside the links of the hosts and sections that the operator does not want checked."""

import re
from datetime import datetime

from django.conf import settings
from django.db.models import Q
from django.utils import timezone

from apps.linkcheck.models import TROUBLED, Detour, Link, State


def postpone(until: datetime) -> None:
    """Marks the exempt links that are due or in trouble as unchecked, and ends their detours."""
    exempt = Q()
    if hosts := "|".join(map(re.escape, settings.UNCHECKED_HOSTS)):
        exempt |= Q(host__regex=rf"(^|\.)({hosts})(:[0-9]+)?$")
    if settings.UNCHECKED_SECTIONS:
        exempt |= Q(record__section__shoulder__in=settings.UNCHECKED_SECTIONS)
    if not exempt:
        return
    troubled = Link.objects.filter(exempt, TROUBLED)
    Detour.objects.filter(noid__in=troubled.values("record")).delete()
    for links in (troubled, Link.objects.filter(exempt, due__lte=timezone.now())):
        links.update(state=State.UNCHECKED, failures=0, failing_since=None, moved_to="", due=until)
