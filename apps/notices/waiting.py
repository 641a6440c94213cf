"""Works out what waits for a person.

Notices are read from the present state, and not gathered from events. So a crash loses none, and a
rebuild of the copy makes none. Their words are all the portal's own: they may go into an e-mail,
where a name or a title would let anyone write to its reader.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Count, Max, Q, QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from apps.authorities.models import Governor
from apps.bulk.models import Job
from apps.governance.models import Proposal
from apps.ledger.models import Request
from apps.linkcheck import broken_links
from apps.people import role_acceptance, role_applications
from apps.people.models import Application, Appointment, Grant
from apps.records import handovers
from apps.records.models import Draft, Record
from apps.sections.models import Section

# Of one kind. Anyone can ask for access, so there must be a bound.
MAX_NOTICES = 100
RECENT_JOBS = 20


@dataclass(frozen=True)
class Notice:
    """One thing that waits, or that a person has not heard yet."""

    key: str
    """Stays the same for as long as there is nothing new to tell."""
    text: str
    path: str
    is_news: bool = True
    """False if its person has seen it, so that it needs no e-mail."""


class Waiting:
    """What waits for one wallet. Each part is read from the database once, when it is needed."""

    def __init__(self, wallet: str) -> None:
        self.wallet = wallet

    @cached_property
    def notices(self) -> list[Notice]:
        """Returns all that the header counts."""
        return [
            *self._of_applications(),
            *self._of_own_roles(),
            *self._of_proposals(),
            *self._of_transfers(),
            *self._of_drafts(),
            *self._of_jobs(),
            *self._of_requests(),
            *self.links,
        ]

    def to_mail(self) -> list[Notice]:
        """Returns the unseen notices, and the news that leaves nothing to do, such as a grant."""
        grants = Grant.objects.filter(wallet=self.wallet).values_list("application", flat=True)
        text = _("Your request was granted. Sign in to start work.")
        news = [each for each in self.notices if each.is_news]
        published = _("A colleague has published your draft.")
        news += [
            Notice(f"published {each.noid}", published, each.get_absolute_url())
            for each in handovers.published_for(self.wallet)
        ]
        return [*news, *(_on_the_desk(f"granted {each}", text) for each in grants)]

    @cached_property
    def sections(self) -> list[Section]:
        return list(role_acceptance.sections_of(self.wallet).order_by("closed", "id"))

    @cached_property
    def is_governor(self) -> bool:
        return Governor.seats(self.wallet)

    @cached_property
    def application(self) -> Application | None:
        return Application.objects.filter(wallet=self.wallet).first()

    @cached_property
    def asking_admin(self) -> list[Application]:
        return list(role_applications.for_admin(self.wallet)[:MAX_NOTICES])

    @cached_property
    def proposals(self) -> list[Proposal]:
        open_ones = Proposal.objects.open().prefetch_related("approvals")
        return list(open_ones) if self.is_governor else []

    @cached_property
    def asking_governors(self) -> list[Application]:
        """Returns the applications that a governor must answer, and that none has proposed yet."""
        if not self.is_governor:
            return []
        proposed = [proposal.act.added for proposal in self.proposals]
        return list(role_applications.for_governors().exclude(wallet__in=proposed)[:MAX_NOTICES])

    @cached_property
    def appointments(self) -> list[Appointment]:
        own = role_acceptance.unaccepted().filter(wallet=self.wallet)
        return list(own.filter(answer=Appointment.Answer.NONE)[:MAX_NOTICES])

    @cached_property
    def drafts(self) -> list[Draft]:
        """Returns the drafts that wait to be checked, were left behind, or were handed back."""
        for_anyone = handovers.waiting_in(self._section_ids, self.wallet)
        returned = Draft.objects.filter(
            section__in=self._section_ids,
            account__address=self.wallet,
            handover=Draft.Handover.RETURNED,
        )
        found = (for_anyone | returned).unsubmitted().select_related("section")
        return list(found.order_by("handed")[:MAX_NOTICES]) if self.sections else []

    @cached_property
    def recent_jobs(self) -> list[Job]:
        return list(Job.objects.filter(signer=self.wallet).select_related("request")[:RECENT_JOBS])

    @cached_property
    def jobs(self) -> list[Job]:
        """Returns the jobs that need their curator, or whose end that person has not seen."""
        return [job for job in self.recent_jobs if job.awaits_curator or _has_ended_unseen(job)]

    @cached_property
    def failed(self) -> list[Request]:
        failed = self.requests.filter(state=Request.State.FAILED)
        return list(failed[:MAX_NOTICES])

    @property
    def requests(self) -> QuerySet[Request]:
        """Returns the wallet's requests that it has not dismissed, except its jobs'."""
        own = Request.objects.filter(~Q(kind=Request.Kind.JOB), signer=self.wallet, dismissed=False)
        return own.order_by("-updated")

    @cached_property
    def links(self) -> list[Notice]:
        """Returns a notice for each section with newly broken links. It is new once a day."""
        sections = {each.id: each for each in self.sections}
        new = broken_links.new_to(self.wallet, sections).values_list("record__section")
        notices = []
        for number, count, latest in (
            new.annotate(Count("id"), Max("broken_at")) if sections else ()
        ):
            text = ngettext(
                "%(count)s link has newly broken in %(section)s.",
                "%(count)s links have newly broken in %(section)s.",
                count,
            ) % {"count": count, "section": sections[number].name[:200]}
            path = reverse("links", args=[sections[number].shoulder])
            notices.append(Notice(f"links {number} {latest.date()}", text, path))
        return notices

    @property
    def _section_ids(self) -> list[int]:
        return [each.id for each in self.sections]

    def _of_applications(self) -> Iterator[Notice]:
        for each in dict.fromkeys([*self.asking_admin, *self.asking_governors]):
            yield _on_the_desk(f"asking {each.wallet}", _("Someone is asking for access."))

    def _of_own_roles(self) -> Iterator[Notice]:
        if self.application and self.application.declined:
            yield _on_the_desk(f"declined {self.application.id}", _("Your request was declined"))
        for each in self.appointments:
            yield _on_the_desk(f"role {each.id}", _("You have been offered a role."))

    def _of_proposals(self) -> Iterator[Notice]:
        for each in self.proposals:
            if each.expires_soon:
                text = _("Proposal %s expires within three days, unless it is approved.") % each.id
                yield Notice(f"expiring {each.id}", text, each.get_absolute_url())
            elif self.wallet not in each.approvers:
                text = _("Proposal %s waits for your approval.") % each.id
                yield Notice(f"proposal {each.id}", text, each.get_absolute_url())

    def _of_transfers(self) -> Iterator[Notice]:
        offered = Record.objects.filter(offered_to__in=self._section_ids)
        for giver, receiver in offered.values_list("section", "offered_to").distinct():
            text = _("Another section offers you some of its records.")
            yield _on_the_desk(f"offer {giver} {receiver}", text)

    def _of_drafts(self) -> Iterator[Notice]:
        texts: dict[str, str] = {
            Draft.Handover.OFFERED: _("A colleague asks you to check a draft."),
            Draft.Handover.RETURNED: _("A colleague has handed your draft back."),
            Draft.Handover.LEFT: _("Someone has left your section, and a draft of theirs waits."),
        }
        for each in self.drafts:
            yield _on_the_desk(f"draft {each.id} {each.handed}", texts[each.handover])

    def _of_jobs(self) -> Iterator[Notice]:
        texts = {
            Job.State.READY: _("A job of yours is ready to sign."),
            Job.State.DONE: _("A job of yours has finished."),
        }
        for job in self.jobs:
            text = texts.get(job.state, _("A job of yours has failed or stopped."))
            key = f"job {job.id} {job.revision} {job.state}"
            yield Notice(key, text, job.get_absolute_url(), is_news=job.seen_as != job.state)

    def _of_requests(self) -> Iterator[Notice]:
        for each in self.failed:
            text = _("A change that you signed could not be registered.")
            yield Notice(f"request {each.id} {each.accepted}", text, each.get_absolute_url())


def _has_ended_unseen(job: Job) -> bool:
    return job.state in (Job.State.DONE, Job.State.FAILED) and job.seen_as not in (
        job.state,
        Job.UNTRACKED,
    )


def _on_the_desk(key: str, text: str) -> Notice:
    return Notice(key, text, reverse("desk"))
