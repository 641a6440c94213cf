"""The consortium's own ARKs, which mean their own records whoever else lists them."""

from functools import cached_property

from apps.authorities.models import Authority
from apps.identifiers import ark, pids
from apps.ledger.models import Registry
from apps.sections.models import Namespace


class OwnArks:
    """Tells the ARKs that the consortium resolves, registered or not. It reads its ranges once."""

    def within(self, text: str) -> ark.Ark | None:
        """The consortium's ARK that the text is, with or without a resolver's address."""
        try:
            parsed = ark.parse(text)
        except ark.InvalidArk:
            return None
        return parsed if parsed.noid.lower().startswith(self._starts) else None

    def of(self, pid: pids.Pid | None) -> ark.Ark | None:
        return self.within(pid.value) if pid and pid.schema.lower() == "ark" else None

    @cached_property
    def _starts(self) -> tuple[str, ...]:
        naans = Authority.objects.values_list("naan").union(Registry.objects.values_list("naan"))
        granted = Namespace.objects.values_list("start", flat=True)
        return (*(f"{naan}/" for (naan,) in naans), *map(str.lower, granted))
