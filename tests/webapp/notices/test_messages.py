import base64
import hashlib
import hmac
import json
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from locator.documents import Result
from tests.support.inbox import new_line
from tests.support.receivers import running_mail_server, running_webhook
from tests.support.services import free_port
from webapp.analyses.models import Analysis, State
from webapp.events import intake
from webapp.notices import announcing, outbox
from webapp.notices.models import Announcement, Fate, Message, Recipient

URL = "https://faultline.example.org"


def located(km, half_km=0.3, **fields):
    place = {"distance_km": km, "interval_km": (km - half_km, km + half_km)}
    return Result(**{"status": "located", "fault_type": "AG"} | place | fields)


def answer(line, result, event=None, *, is_old=False, is_complete=True):
    """An event of the inbox, or a further analysis of one, that has come to this result."""
    evidence = {"arrivals": [{"station": "North", "times_us": [Analysis.objects.count()]}]}
    analysis = (
        intake.analyse(event, evidence=evidence) if event else intake.create_event(line, evidence, {}, None).analysis
    )
    Analysis.objects.filter(pk=analysis.pk).update(state=State.DONE, result=result.dump())
    if event is None:
        announcing.follow(analysis.event, is_old=is_old, is_complete=is_complete)
    return analysis.event


def tell(after_s=0):
    earlier = timedelta(seconds=after_s)
    Announcement.objects.update(not_before=F("not_before") - earlier)
    Message.objects.update(**{field: F(field) - earlier for field in ("try_at", "created_at", "sent_at")})
    announcing.announce_due(URL)
    outbox.send_due()


@pytest.fixture
def line(db):
    return new_line()


@pytest.fixture
def mail(settings, viewer_client):
    viewer_client.post("/messages/", {"address": "desk@example.org", "all_lines": "on"})
    with running_mail_server() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
        yield server


@pytest.fixture
def webhook(administrator_client):
    with running_webhook() as server:
        administrator_client.post("/messages/recipients/new/", {"url": server.url, "all_lines": "on"})
        yield server


def test_an_email_gives_the_verdict_the_towers_and_a_link_that_needs_sign_in(line, mail):
    event = answer(line, located(22.0))
    tell()
    tell()
    (sent,) = mail.mails
    assert sent["Subject"].startswith("Harbour 220 kV: Phase A to earth, 22.0 km")
    text = sent.get_content()
    assert "towers 5 and 6" in text and URL + event.analyses.get().get_absolute_url() in text and "/r/" not in text


def test_a_public_link_goes_out_only_once_an_administrator_chose_that(line, mail, administrator_client, client):
    administrator_client.post("/messages/policy/", {"share_links": "on"})
    link = answer(line, located(22.0)).analyses.get().share_links
    tell()
    assert URL + link.get().get_absolute_url() in mail.mails[0].get_content() and link.get().expires_at


def test_only_active_subscribers_of_the_line_hear(line, mail, engineer_client, administrator_client, viewer):
    other = new_line(name="Other")
    engineer_client.post("/messages/", {"address": "other@example.org", "lines": [other.pk]})
    administrator_client.post("/messages/", {"address": "own@example.org", "lines": [line.pk, other.pk]})
    viewer.set_access(role=viewer.role, is_active=False)
    answer(line, located(22.0))
    tell()
    assert [each.delivered_to for each in mail.mails] == [["own@example.org"]]


@pytest.mark.parametrize(
    ("told", "result", "expected"),
    [
        (None, Result(status="undetermined"), True),
        (None, Result(status="no_fault"), False),
        (None, Result(status="external"), False),
        (located(22, 1.0), located(22.6, 0.1), False),
        (located(22, 1.0), located(24), True),
        (located(22, 6.0), located(22.6), True),
        (located(22), located(22, fault_type="BG"), True),
        (located(22), located(22, fault_type=None), False),
        (located(22), located(22, branch="Spur"), True),
        (located(22), Result(status="external"), True),
        (Result(status="undetermined"), located(22), True),
    ],
)
def test_an_answer_is_news_only_if_a_crew_would_act_otherwise(told, result, expected):
    assert announcing.is_news(told, result) is expected


def test_the_first_message_waits_for_the_far_end_and_a_later_one_says_what_it_replaces(line, mail):
    event = answer(line, located(30.0, 5), is_complete=False)
    tell()
    answer(line, located(22.0), event)
    tell(31)
    answer(line, located(22.1), event)
    tell()
    answer(line, located(40.0), event)
    tell()
    assert [each["Subject"].startswith("Update: ") for each in mail.mails] == [False, True]
    assert "replaces the earlier answer: Phase A to earth, 22.0 km" in mail.mails[1].get_content()


def test_a_storm_gives_people_a_digest_and_programs_every_fault(line, mail, webhook):
    for km in range(1, 13):
        answer(line, located(float(km)))
        tell()
    assert (len(mail.mails), len(webhook.calls)) == (5, 12)
    tell(31)
    tell(3600)
    assert [each["Subject"] for each in mail.mails[5:]] == ["Faultline: 7 faults"]
    assert mail.mails[5].get_content().count("Report: ") == 7


@pytest.mark.parametrize(("count", "expected"), [(1, 2), (8, 1)])
def test_old_faults_in_bulk_send_nothing_while_a_fresh_one_among_them_does(line, mail, count, expected):
    for km in range(count):
        answer(line, located(1.0 + km), is_old=True)
        tell()
    answer(line, located(50.0))
    tell(31)
    assert len(mail.mails) == Message.objects.count() == expected


def test_a_fault_with_no_date_is_told_unless_its_own_lines_archive_is_being_loaded(line, mail):
    for km in range(8):
        answer(line, located(1.0 + km), is_old=True)
    answer(line, located(50.0), is_old=None)
    answer(new_line(name="Other"), located(60.0), is_old=None)
    tell(31)
    assert [each["Subject"] for each in mail.mails] == ["Other: Phase A to earth, 60.0 km from North (+/-0.3 km)"]


def test_names_stay_text_in_headers_and_bodies(db, mail):
    name = "=?utf-8?q?x=0ABcc:_a@example.org?=\r\nBcc: b@example.org\u2028<b>Ünï</b>"
    answer(new_line(name=name), located(22.0))
    tell()
    (sent,) = mail.mails
    assert (sent.delivered_to, sent["Bcc"], sent.get_content_type()) == (["desk@example.org"], None, "text/plain")
    assert sent["Subject"].replace("\u200b", "").strip().startswith(" ".join(name.split()))
    assert " ".join(name.split()) in sent.get_content()


def test_a_refused_email_is_logged_and_tried_again(line, mail, viewer_client):
    mail.refusal = "451 Try later"
    answer(line, located(22.0))
    tell()
    tell()
    assert Message.objects.get().attempts == 1 and "451 Try later" in viewer_client.get("/messages/").text
    assert "1 message has not got through" in viewer_client.get("/desk/").text
    mail.refusal = None
    tell(6)
    assert (len(mail.mails), Message.objects.get().fate) == (1, Fate.SENT)


def test_a_webhooks_call_is_signed_and_keeps_its_id_when_repeated(line, webhook):
    webhook.status = 503
    event = answer(line, located(22.0))
    tell()
    webhook.status = 204
    tell(6)
    ((headers, body),) = webhook.calls
    key = base64.b64decode(Recipient.objects.get().secret.removeprefix("whsec_"))
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    assert (
        headers["webhook-signature"]
        == "v1," + base64.b64encode(hmac.new(key, signed, hashlib.sha256).digest()).decode()
    )
    assert headers["webhook-id"] == webhook.refused[0][0]["webhook-id"]
    content = json.loads(body)
    assert (content["event"], content["towers"], content["share_url"]) == (str(event.pk), ["5", "6"], None)


def test_an_answer_that_was_never_sent_is_overtaken_and_the_last_attempt_fails_for_good(
    line, webhook, administrator_client
):
    webhook.status = 302
    event = answer(line, located(22.0))
    tell()
    answer(line, located(40.0), event)
    tell()
    Message.objects.update(attempts=outbox.MOST_ATTEMPTS - 1, try_at=timezone.now())
    tell()
    assert [each.fate for each in Message.objects.all()] == [Fate.FAILED, Fate.OVERTAKEN]
    assert "redirects" in Message.objects.first().error
    webhook.status = 204
    administrator_client.post(f"/messages/log/{Message.objects.first().pk}/again/")
    tell()
    assert [json.loads(body)["result"]["distance_km"] for _, body in webhook.calls] == [40.0]


def test_whoever_missed_the_first_answer_gets_the_second_as_a_first(line, mail, webhook):
    webhook.status = 503
    event = answer(line, located(22.0))
    tell()
    webhook.status = 204
    answer(line, located(30.0), event)
    tell()
    assert [json.loads(body)["type"] for _, body in webhook.calls] == ["fault"]
    assert [each["Subject"].startswith("Update") for each in mail.mails] == [False, True]


def test_the_test_button_says_what_happened(mail, viewer_client, settings):
    path = f"/messages/recipients/{Recipient.objects.get().pk}/test/"
    assert "The test was sent" in viewer_client.post(path, follow=True).text and len(mail.mails) == 1
    settings.EMAIL_PORT = free_port()
    assert "not reached (Connection refused)" in viewer_client.post(path, follow=True).text


def test_others_recipients_and_messages_are_for_administrators(mail, viewer_client, engineer_client):
    path = f"/messages/recipients/{Recipient.objects.get().pk}"
    viewer_client.post(f"{path}/test/")
    assert [engineer_client.post(f"{path}/{action}/").status_code for action in ("test", "delete")] == [404, 404]
    assert "desk@example.org" not in engineer_client.get("/messages/").text


@pytest.mark.parametrize("url", ["ftp://127.0.0.1/x", "http://", "http://u:p@127.0.0.1/", "http://127.0.0.1:x/", ""])
def test_a_webhook_needs_a_plain_http_url(administrator_client, url):
    page = administrator_client.post("/messages/recipients/new/", {"url": url, "all_lines": "on"})
    assert "field-error" in page.text and not Recipient.objects.exists()
