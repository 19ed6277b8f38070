"""One attempt to hand a message to the mail server or to a webhook."""

import base64
import hmac
import smtplib
import time
from email.utils import parseaddr
from http.client import HTTPException
from urllib import request
from urllib.error import HTTPError
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage

from webapp import __version__
from webapp.notices.models import SECRET_PREFIX, Message

WEBHOOK_TIMEOUT_S = 15
LOCAL_HOSTS = ("localhost", "127.0.0.1", "::1")


class UndeliveredError(Exception):
    """The message gives the cause and the remedy."""


def deliver(message: Message) -> None:
    (_call_webhook if message.recipient.url else _send_mail)(message)


def signature(secret: str, uid: str, timestamp: int, body: bytes) -> str:
    """As the Standard Webhooks specification has it, so that receivers can use its libraries."""
    key = base64.b64decode(secret.removeprefix(SECRET_PREFIX))
    return "v1," + base64.b64encode(hmac.digest(key, f"{uid}.{timestamp}.".encode() + body, "sha256")).decode()


def _send_mail(message: Message) -> None:
    if not settings.EMAIL_HOST:
        raise UndeliveredError("No mail server is set. Set FAULTLINE_EMAIL_URL, and start Faultline again.")
    domain = parseaddr(settings.DEFAULT_FROM_EMAIL)[1].rpartition("@")[2]
    headers = {"Message-ID": f"<{message.uid}@{domain}>", "Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(_as_header(message.subject), message.body, to=[message.recipient.address], headers=headers).send()
    except smtplib.SMTPAuthenticationError as error:
        raise UndeliveredError("The mail server refused the user or the password in FAULTLINE_EMAIL_URL.") from error
    except smtplib.SMTPRecipientsRefused as error:
        code, words = next(iter(error.recipients.values()))
        raise UndeliveredError(f"The mail server refused the address ({code} {_short(words)}). Check it.") from error
    except smtplib.SMTPResponseException as error:
        answer = f"{error.smtp_code} {_short(error.smtp_error)}"
        raise UndeliveredError(f"The mail server answered {answer}. Check it, and FAULTLINE_EMAIL_FROM.") from error
    except (OSError, ValueError) as error:
        raise UndeliveredError(
            f"The mail server was not reached ({_short(error)}). Check FAULTLINE_EMAIL_URL."
        ) from error


def _as_header(text: str) -> str:
    """On one line, and in ASCII for a pager where the names allow.

    A mail program would decode "=?utf-8?…" in a name, so that pair is broken invisibly.
    """
    return " ".join(text.split()).replace("=?", "=\u200b?").replace("± ", "+/-")


class _StayPut(request.HTTPRedirectHandler):
    """A signed call goes to the address that an administrator gave, and to no other."""

    def redirect_request(self, *arguments: object, **options: object) -> None:
        return None


def _call_webhook(message: Message) -> None:
    recipient, body, now = message.recipient, message.body.encode(), int(time.time())
    headers = {
        "Content-Type": "application/json",
        "User-Agent": f"Faultline/{__version__}",
        "webhook-id": str(message.uid),
        "webhook-timestamp": str(now),
        "webhook-signature": signature(recipient.secret, str(message.uid), now, body),
    }
    proxies = request.ProxyHandler({} if urlsplit(recipient.url).hostname in LOCAL_HOSTS else None)
    try:
        call = request.Request(recipient.url, body, headers)
        request.build_opener(proxies, _StayPut).open(call, timeout=WEBHOOK_TIMEOUT_S).close()
    except HTTPError as error:
        error.close()
        remedy = "Give the URL that it redirects to." if error.code < 400 else "Check the URL, and the receiver's log."
        raise UndeliveredError(f"The receiver answered {error.code}. {remedy}") from error
    except (OSError, HTTPException, ValueError) as error:
        cause = _short(getattr(error, "reason", error))
        raise UndeliveredError(f"The receiver was not reached ({cause}). Check the URL.") from error


def _short(words: object) -> str:
    text = words.decode(errors="replace") if isinstance(words, bytes) else getattr(words, "strerror", "") or str(words)
    return "".join(each if each.isprintable() else " " for each in text)[:200]
