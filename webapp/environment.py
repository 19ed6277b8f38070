"""Turns the FAULTLINE_* environment variables into settings, and names the one that is wrong."""

import json
import logging
import math
import os
import secrets
import ssl
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, urlencode, urlsplit

import environ
import platformdirs
from django.core.exceptions import ImproperlyConfigured

DEFAULT_TIME_LIMIT_S = 300.0
CONNECT_TIMEOUT_S = 5
# Writers take turns on SQLite, and an upload keeps its turn while its files are written.
SQLITE_WAIT_S = 60
YES, NO = ("yes", "true", "on", "1"), ("no", "false", "off", "0")
USUAL_PORTS = {"http": ":80", "https": ":443"}


def data_folder() -> Path:
    stated = os.environ.get("FAULTLINE_HOME")
    home = Path(stated).expanduser().resolve() if stated else platformdirs.user_data_path("faultline", appauthor=False)
    try:
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise _unusable(home, error) from error
    return home


def secret_key(home: Path) -> str:
    """The stated key, or else the data folder's own, which is made on first use."""
    if stated := os.environ.get("FAULTLINE_SECRET_KEY"):
        return stated
    path = home / "secret-key"
    try:
        if not path.exists() or not path.stat().st_size:
            # A temporary file is private, and moving it means that nobody reads half a key.
            with tempfile.NamedTemporaryFile("w", dir=home, delete=False) as file:
                file.write(secrets.token_urlsafe(50))
            Path(file.name).replace(path)
        return path.read_text().strip()
    except OSError as error:
        raise _unusable(home, error) from error


def database(home: Path) -> dict[str, Any]:
    url = _url("FAULTLINE_DATABASE_URL", ("postgresql", "postgres"), "postgresql://user:password@host/name")
    if url is None:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": home / "faultline.sqlite3",
            "CONN_MAX_AGE": None,
            # A transaction that takes its lock at once can wait for it. One that takes it later fails instead.
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": SQLITE_WAIT_S,
                "init_command": "PRAGMA journal_mode=WAL",
            },
        }
    stated: dict[str, Any] = environ.Env.db_url_config(os.environ["FAULTLINE_DATABASE_URL"].strip())
    options = {"connect_timeout": CONNECT_TIMEOUT_S} | stated.get("OPTIONS", {})
    return {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True} | stated | {"OPTIONS": options}


def redis_url() -> str | None:
    url = _url("FAULTLINE_REDIS_URL", ("redis", "rediss"), "redis://host:6379/0")
    if url is None:
        return None
    return (url._replace(query=urlencode(_with_verification(url.query))) if url.scheme == "rediss" else url).geturl()


def _with_verification(query: str) -> dict[str, str]:
    """kombu accepts any certificate unless the URL says otherwise. What the user's own URL says comes first."""
    verify = os.environ.get("FAULTLINE_REDIS_VERIFY", "").strip().lower() or "yes"
    if verify not in (*YES, *NO):
        raise ImproperlyConfigured("FAULTLINE_REDIS_VERIFY must be yes or no.")
    options = {"ssl_cert_reqs": "required" if verify in YES else "none"}
    if authority := os.environ.get("FAULTLINE_REDIS_CA", "").strip():
        options["ssl_ca_certs"] = str(Path(authority).expanduser().resolve())
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(options["ssl_ca_certs"])
        except OSError as error:
            raise ImproperlyConfigured(
                f"FAULTLINE_REDIS_CA must name a PEM file of certificates, and {authority} cannot be read as one."
            ) from error
    options |= parse_qsl(query)
    verifies = options["ssl_cert_reqs"].lower() not in ("none", "cert_none")
    return {"ssl_check_hostname": "true"} | options if verifies else options


def public_url() -> SplitResult | None:
    """The address that users type, where that is not the one the server listens on."""
    example = "https://faultline.example.org"
    url = _url("FAULTLINE_URL", ("https", "http"), example)
    if url and (not url.hostname or url.path.strip("/")):
        raise ImproperlyConfigured(f"FAULTLINE_URL must name a host and no path, like {example}.")
    # As a browser writes it when it names a form's origin.
    return url and url._replace(netloc=url.netloc.lower().removesuffix(USUAL_PORTS[url.scheme]))


def proxy_address() -> str:
    """The one address whose X-Forwarded-For and X-Forwarded-Proto are believed."""
    return os.environ.get("FAULTLINE_PROXY", "").strip() or "127.0.0.1"


def storage(home: Path) -> dict[str, Any]:
    stated = os.environ.get("FAULTLINE_STORAGE")
    if not stated:
        return {"BACKEND": "webapp.storage.DurableStorage", "OPTIONS": {"location": home / "storage"}}
    try:
        entry = json.loads(stated)
        return {"BACKEND": entry["BACKEND"], "OPTIONS": entry.get("OPTIONS", {})}
    except (ValueError, TypeError, KeyError) as error:
        raise ImproperlyConfigured('FAULTLINE_STORAGE must be JSON like {"BACKEND": "…", "OPTIONS": {}}.') from error


def time_limit_s() -> float:
    try:
        limit_s = float(os.environ.get("FAULTLINE_TIME_LIMIT_S") or DEFAULT_TIME_LIMIT_S)
    except ValueError:
        limit_s = math.nan
    if not 1 <= limit_s <= 86_400:
        raise ImproperlyConfigured("FAULTLINE_TIME_LIMIT_S must be a number of seconds from 1 to 86400.")
    return limit_s


def log_level() -> str:
    level = os.environ.get("FAULTLINE_LOG_LEVEL", "").strip().upper() or "WARNING"
    if level not in logging.getLevelNamesMapping():
        raise ImproperlyConfigured("FAULTLINE_LOG_LEVEL must be DEBUG, INFO, WARNING or ERROR.")
    return level


def _url(variable: str, schemes: tuple[str, ...], example: str) -> SplitResult | None:
    stated = os.environ.get(variable, "").strip()
    if not stated:
        return None
    # The value is not repeated, since it may hold a password.
    wrong = ImproperlyConfigured(f"{variable} must look like {example}.")
    try:
        url = urlsplit(stated)
        if url.scheme not in schemes or url.port == 0:
            raise wrong
    except ValueError:
        raise wrong from None
    return url


def _unusable(home: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"The data folder {home} cannot be used ({error.strerror}). Set FAULTLINE_HOME to a folder that you may write."
    )
