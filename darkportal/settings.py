"""Django's settings. For a part that runs embedded, `darkportal` itself sets the variable."""

import os
from pathlib import Path
from urllib.parse import urlsplit

from darkportal import environment
from darkportal.embedded.folder import DataFolder, default_path

_PACKAGE = Path(__file__).parent
# A wheel carries templates, static files and translations in the package; a checkout, beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_FOLDER = DataFolder(default_path())

DEBUG = environment.flag("DARKPORTAL_DEBUG")
DEMO = environment.flag("DARKPORTAL_DEMO")
DEMO_WALLETS = _FOLDER.wallets
SECRET_KEY = os.environ.get("DARKPORTAL_SECRET_KEY", "")
PORTAL_URL = environment.url("DARKPORTAL_URL", "http://127.0.0.1:8000")
ALLOWED_HOSTS = [urlsplit(PORTAL_URL).hostname, "localhost", "127.0.0.1"]

CHAIN_RPC_URLS = environment.urls("CHAIN_RPC_URLS")
# Shown to extension wallets that send their own transactions, so it must hold no password.
CHAIN_PUBLIC_RPC_URL = environment.url("CHAIN_PUBLIC_RPC_URL")
# Private networks that harvests and link checks may reach, such as the campus's own.
ALLOWED_NETWORKS = environment.networks("DARKPORTAL_ALLOWED_NETWORKS")
IPFS_API_URL = environment.url("IPFS_API_URL")
# The demo contacts no other site unless it is told to, and its links are not to be fetched.
CHECKS_LINKS = not DEMO and environment.flag("DARKPORTAL_LINK_CHECKS", default=True)
UNCHECKED_HOSTS = environment.names("DARKPORTAL_UNCHECKED_HOSTS")
UNCHECKED_SECTIONS = environment.names("DARKPORTAL_UNCHECKED_SECTIONS")
# The hosts of the consortium's other portals, and of any other resolver that leads to them.
OTHER_RESOLVERS = environment.names("DARKPORTAL_OTHER_RESOLVERS")
_LOOKS_UP = environment.flag("DARKPORTAL_LOOKUPS", default=not DEMO)
LOOKUP_URLS = {
    name: environment.url(variable, usual if _LOOKS_UP else "")
    for name, variable, usual in (
        ("Crossref", "DARKPORTAL_CROSSREF_URL", "https://api.crossref.org"),
        ("DataCite", "DARKPORTAL_DATACITE_URL", "https://api.datacite.org"),
        ("doi.org", "DARKPORTAL_DOI_URL", "https://doi.org"),
        ("ORCID", "DARKPORTAL_ORCID_URL", "https://pub.orcid.org"),
        ("ROR", "DARKPORTAL_ROR_URL", "https://api.ror.org"),
    )
}
# Crossref, DataCite and ROR allow more requests to a client that says who it is.
LOOKUP_MAILTO = environment.email("DARKPORTAL_LOOKUP_MAILTO")
ROR_CLIENT_ID = environment.token("DARKPORTAL_ROR_CLIENT_ID")
RELAYER_KEY_FILE = _FOLDER.relayer_key
SERVICE_KEY_FILE = _FOLDER.service_key
# Whose X-Forwarded-For is believed.
PROXIES = environment.networks("DARKPORTAL_PROXIES", "127.0.0.0/8, ::1")
ADMIN_EMAIL = os.environ.get("DARKPORTAL_ADMIN_EMAIL") or "unset@example.invalid"
SMTP = environment.smtp("DARKPORTAL_SMTP_URL", sender=f"dark@{urlsplit(PORTAL_URL).hostname}")

_DATABASE_URL = os.environ.get("DATABASE_URL")
DATABASES = {"default": environment.database(_DATABASE_URL)} if _DATABASE_URL else {}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

CELERY_BROKER_URL = os.environ.get("CELERY_BROKER_URL") or "filesystem://"
if CELERY_BROKER_URL == "filesystem://":
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(_FOLDER.broker),
        "data_folder_out": str(_FOLDER.broker),
        "polling_interval": 0.2,
        "control_folder": str(_FOLDER.broker / "control"),
    }
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
    for task, seconds, is_on in (
        ("darkportal.tasks.tidy", 3600, True),
        ("apps.bulk.tasks.pick_up", 5, True),
        ("apps.duplicates.tasks.scan", 10, True),
        ("apps.records.tasks.pass_on_drafts", 60, True),
        ("apps.notices.tasks.tell", 10, SMTP or DEMO),
        ("apps.history.tasks.spot_check", 30, True),
        ("apps.health.tasks.check_links", 5, CHECKS_LINKS),
        ("apps.ipfs.tasks.pin", 10, IPFS_API_URL),
    )
    if is_on
}

# Projectors run in this order, so an app comes after those that it builds on.
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django_htmx",
    "apps.limits",
    "apps.ledger",
    "apps.accounts",
    "apps.authorities",
    "apps.sections",
    "apps.service_accounts",
    "apps.people",
    "apps.governance",
    "apps.records",
    "apps.history",
    "apps.search",
    "apps.duplicates",
    "apps.graph",
    "apps.linkcheck",
    "apps.datasets",
    "apps.ipfs",
    "apps.resolver",
    "apps.bulk",
    "apps.notices",
    "apps.ezid",
    "apps.integrations",
    "apps.desk",
    "apps.api",
]
MIDDLEWARE = [
    "darkportal.middleware.plain_accept_header",
    "django.middleware.security.SecurityMiddleware",
    "darkportal.middleware.https_only",
    "apps.integrations.popup.keeping_the_opener",
    "darkportal.middleware.content_security_policy",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.locale.LocaleMiddleware",  # before any that words a message
    "apps.api.middleware.conventions",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "darkportal.middleware.upload_limit",
    "darkportal.middleware.wrong_method_page",
    "darkportal.middleware.TooOftenAnswer",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "darkportal.urls"
WSGI_APPLICATION = "darkportal.wsgi.application"
APPEND_SLASH = False
# A 2 MB record can take six times that once a form or JSON has escaped it.
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 1000
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2000

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "OPTIONS": {
            # In debug mode a template is read for each request. None means Django's cached loader.
            "loaders": ["django.template.loaders.filesystem.Loader"] if DEBUG else None,
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "darkportal.django_filter_overrides",
                "darkportal.time_filters",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "darkportal.context_processors.page_context",
            ],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "accounts.Account"
AUTHENTICATION_BACKENDS = ["apps.accounts.backends.WalletBackend"]
LOGIN_URL = "sign-in"
SESSION_COOKIE_AGE = 12 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PORTAL_URL.startswith("https:")
if SESSION_COOKIE_SECURE:
    SECURE_PROXY_SSL_HEADER = "HTTP_X_FORWARDED_PROTO", "https"
    SECURE_HSTS_SECONDS = 365 * 86400
SILENCED_SYSTEM_CHECKS = [
    "security.W005",
    "security.W021",  # HSTS for subdomains would bind hosts that are not ours
    "security.W008",  # our own https_only makes that redirect
]
CSRF_TRUSTED_ORIGINS = [PORTAL_URL]
CSRF_FAILURE_VIEW = "apps.accounts.access.csrf_failure"

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("pt-br", "Português"), ("es", "Español")]
LOCALE_PATHS = [_ASSETS / "locale"]
TIME_ZONE = "UTC"

_LOG_FORMAT = environment.choice("DARKPORTAL_LOG_FORMAT", "text", "json")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"},
        "json": {
            "()": "pythonjsonlogger.json.JsonFormatter",
            "format": "%(levelname)s %(name)s %(message)s %(process)s",
            "rename_fields": {"levelname": "level", "name": "logger"},
            "timestamp": "time",
        },
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _LOG_FORMAT}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "apps": {"level": "INFO"}},
}
