import pytest

from apps.ledger.parts import ActKind
from tests.support import cast
from tests.support.jobs import Librarian


@pytest.fixture
def grant(portal):
    def give(start):
        naan, prefix = start.encode().split(b"/")
        portal.chain.carry(ActKind.GRANT_NAMESPACE, cast.LIBRARY, naan=naan, prefix=prefix)
        portal.follow()

    return give


@pytest.fixture
def librarian(portal):
    return Librarian(portal)
