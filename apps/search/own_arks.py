"""Recognises the consortium's own ARKs, which mean their own records whoever else lists them."""

from functools import cached_property

from apps.authorities.models import Authority
from apps.identifiers import ark, pids
from apps.ledger.models import Registry
from apps.sections.models import Namespace


class OwnArks:
    """Recognises the ARKs that the consortium resolves, whether or not they are registered.

    An instance reads the consortium's NAANs and granted ranges once.
    """

    def within(self, text: str) -> ark.Ark | None:
        """Returns the ARK in a text or a resolver's URL if it is the consortium's, or else None."""
        try:
            parsed = ark.parse(text)
        except ark.InvalidArk:
            return None
        return parsed if parsed.noid.lower().startswith(self._starts) else None

    def of(self, pid: pids.Pid | None) -> ark.Ark | None:
        """Returns an identifier as a parsed ARK if it is one of the consortium's, or else None."""
        return self.within(pid.value) if pid and pid.schema.lower() == "ark" else None

    @cached_property
    def _starts(self) -> tuple[str, ...]:
        """Returns the prefixes of the consortium's noids: its NAANs and its granted ranges."""
        naans = Authority.objects.values_list("naan").union(Registry.objects.values_list("naan"))
        granted = Namespace.objects.values_list("start", flat=True)
        return (*(f"{naan}/" for (naan,) in naans), *map(str.lower, granted))
