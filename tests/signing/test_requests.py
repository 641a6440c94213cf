import pytest

from apps.ledger.parts import ActKind
from apps.records import actions
from apps.records.models import Record
from tests.support.cast import ADMIN, CURATOR, LIBRARY, TEAMMATE


@pytest.fixture
def failed(portal):
    request = portal.accept(CURATOR, actions.mint(portal.library, {"title": "Tides"}))
    portal.chain.act(ADMIN, ActKind.CLOSE_SECTION, LIBRARY)
    portal.follow()
    portal.chain.act(ADMIN, ActKind.REOPEN_SECTION, LIBRARY)
    portal.follow()
    return request.get_absolute_url()


def test_a_failed_request_is_on_the_desk_and_can_be_retried(portal, failed):
    client = portal.browser(CURATOR)
    desk = client.get("/desk").text
    assert "You are not allowed to make this change" in desk and f"{failed}/retry" in desk
    portal.sign_as_asked(client, client.post(f"{failed}/retry"))
    assert "Under way" in client.get("/desk").text
    portal.follow()
    assert Record.objects.get().ark in client.get(failed).text
    assert "Not registered" not in client.get("/desk").text


def test_a_failed_request_can_be_dismissed(portal, failed):
    client = portal.browser(CURATOR)
    client.post(f"{failed}/dismiss")
    assert "Not registered" not in client.get("/desk").text
    assert client.post(f"{failed}/retry").status_code == 400


def test_a_request_is_its_signers_alone(portal, failed):
    client = portal.browser(TEAMMATE)
    answers = [client.get(failed + step) for step in ("", "/typed-data", "/transactions")]
    answers += [client.post(failed + step) for step in ("/accept", "/retry", "/dismiss")]
    assert {answer.status_code for answer in answers} == {404}
