"""Django's settings. docs/server.md lists the environment variables that change them."""

from importlib.util import find_spec
from pathlib import Path

import django_stubs_ext

from webapp import environment
from webapp.accounts.settings import *  # noqa: F403
from webapp.api.settings import *  # noqa: F403
from webapp.notices.settings import *  # noqa: F403

# Lets annotations subscript Django's classes.
django_stubs_ext.monkeypatch()

HOME = environment.data_folder()
SECRET_KEY = environment.secret_key(HOME)
DEBUG = False

DATABASES = {"default": environment.database(HOME)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
STORAGES = {
    "default": environment.storage(HOME),
    "staticfiles": {"BACKEND": "webapp.static_files.EditionStorage"},
}
REDIS_URL = environment.redis_url()
ANALYSIS_TIME_LIMIT_S = environment.time_limit_s()

INSTALLED_APPS = [
    "whitenoise.runserver_nostatic",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_filters",
    "drf_spectacular",
    "rest_framework",
    "lines",
    "webapp.accounts",
    "webapp.analyses",
    "webapp.api",
    "webapp.events",
    "webapp.inbox",
    "webapp.learning",
    "webapp.notices",
    "webapp.operations",
    "webapp.reports",
]
MIDDLEWARE = [
    "webapp.addresses.behind_proxy",
    "django.middleware.security.SecurityMiddleware",
    "webapp.static_files.StaticFilesMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "webapp.urls"
CSRF_FAILURE_VIEW = "webapp.operations.errors.stale_form"
WSGI_APPLICATION = "webapp.wsgi.application"

# A wheel carries templates/ and static/ inside this package. A checkout has them beside it.
_package = Path(__file__).resolve().parent
_assets = _package if (_package / "templates").is_dir() else _package.parent
_plotly = find_spec("plotly")
assert _plotly and _plotly.origin

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["webapp.manual.links"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "webapp.operations.health.worker_notice",
            ],
        },
    }
]

# Static files are served from where they are installed, so there is nothing to collect.
STATIC_URL = "/static/"
STATICFILES_DIRS = [_assets / "static", ("plotly", Path(_plotly.origin).parent / "package_data")]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MIMETYPES = {".mjs": "text/javascript"}

FILE_UPLOAD_HANDLERS = ["webapp.operations.upload_spool.SpoolingHandler"]
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000
# Apart from files: a line of 20,000 towers, as JSON or pasted into a form, is a few megabytes.
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20

TIME_ZONE = "UTC"
LANGUAGE_CODE = "en-gb"
USE_I18N = False

_public = environment.public_url()
PUBLIC_URL = f"{_public.scheme}://{_public.netloc}" if _public else None
TRUSTED_PROXY = environment.proxy_address() if _public else None
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
if _public and _public.hostname:
    ALLOWED_HOSTS.append(f"[{_public.hostname}]" if ":" in _public.hostname else _public.hostname)
# A proxy need not pass the browser's Host on.
CSRF_TRUSTED_ORIGINS = [PUBLIC_URL] if PUBLIC_URL else []
if _public and _public.scheme == "https":
    SECURE_SSL_HOST = _public.netloc
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 86_400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    # A monitor on the same machine asks the server directly.
    SECURE_REDIRECT_EXEMPT = [r"^health/$"]

# Browsers share cookies between ports, and other Django sites on this machine use the usual name.
SESSION_COOKIE_NAME = "faultline_session"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": environment.log_level()},
    "loggers": {
        "django": {"handlers": [], "level": "NOTSET"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
