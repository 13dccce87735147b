"""Settings, all from the environment. None is required on one machine; docs/deployment.md lists them."""

import zoneinfo
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path

from portal import home
from portal.api.settings import *  # noqa: F403
from portal.environment import values as env
from portal.environment.broker import broker_addresses
from portal.environment.database import database
from portal.environment.mail import mail_settings
from stations.clock import DAY

DATA_DIR = home.data_dir()
home.create(DATA_DIR)

# --- The operator's words

SITE_NAME = env.text("LOOKOUT_SITE_NAME", "Lookout")
SITE_URL = env.site_address("LOOKOUT_SITE_URL")
CONTACT = env.text("LOOKOUT_CONTACT")
DATA_LICENCE = env.text("LOOKOUT_DATA_LICENCE")
DISCLAIMER = env.text("LOOKOUT_DISCLAIMER")

# --- Security

DEBUG = env.flag("DEBUG")
SECRET_KEY = env.text("SECRET_KEY") or home.secret_key(DATA_DIR)
ALLOWED_HOSTS = env.hosts("ALLOWED_HOSTS", "localhost 127.0.0.1 [::1]")

# Set behind a reverse proxy that ends TLS and sets X-Forwarded-Proto and X-Forwarded-For.
HTTPS = env.flag("LOOKOUT_HTTPS")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = HTTPS
SECURE_HSTS_SECONDS = 365 * DAY if HTTPS else 0
SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if HTTPS else None
SECURE_REDIRECT_EXEMPT = [r"^healthz$"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly writes style elements
        "img-src": ["'self'", "data:", "blob:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "portal.access.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_LOCKOUT_TEMPLATE = "registration/locked_out.html"
LOGIN_REDIRECT_URL = "review"
LOGOUT_REDIRECT_URL = "overview"

# --- The site

INSTALLED_APPS = [
    "portal.apps.PortalConfig",
    "cleaning",
    "stations",
    "portal.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "corsheaders",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "portal.serving.failures.explain_failures",
    "portal.middleware.refuse_unusable",
    "portal.serving.places.Places",
    "portal.middleware.keep_from_shared_caches",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
DOWNLOADS = env.count("LOOKOUT_DOWNLOADS", 8)
STALL_SECONDS = env.number("LOOKOUT_STALL_SECONDS", 60, least=1)
env.check_rate("LOOKOUT_API_RATE")
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [home.ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.notices.site",
                "portal.workbench.streams.held_streams",
            ]
        },
    }
]
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000  # a campaign's table has two for each column of each file
TIME_ZONE = "UTC"
# Times are shown by the rules that they were read with: the tzdata package's, not the system's older ones.
zoneinfo.reset_tzpath([])
LANGUAGE_CODE = "en-gb"

# Static files are served from where they are installed, so there is nothing to collect.
plotly = find_spec("plotly")
assert plotly and plotly.origin
STATIC_URL = "/static/"
STATICFILES_DIRS = [home.ASSETS / "static", ("plotly", Path(plotly.origin).parent / "package_data")]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 600

globals().update(mail_settings(env.text("EMAIL_URL", "consolemail://")))
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.text("LOOKOUT_FROM_EMAIL", "lookout@localhost")

# --- Storage

DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
DATABASES = {"default": database(env.text("DATABASE_URL"), DATA_DIR / "lookout.sqlite3")}

# --- Jobs

EMBEDDED_BROKER = not env.text("REDIS_URL")
REDIS_URL, CELERY_BROKER_URL = broker_addresses(
    env.text("REDIS_URL") or f"unix://{home.broker_socket(DATA_DIR)}"
)
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 10}
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_TASK_ACKS_LATE = CELERY_TASK_REJECT_ON_WORKER_LOST = CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 1_000_000  # kB; a large import's memory is given back afterwards

JOB_LEASE = timedelta(seconds=env.number("LOOKOUT_JOB_LEASE", 30, least=0.1))
WORKER_TIMEOUT = round(env.number("LOOKOUT_WORKER_TIMEOUT", 60, least=5))  # seconds
RETRAIN_EVERY = timedelta(days=env.number("LOOKOUT_RETRAIN_DAYS", 30, least=0))
WATCH_DIR = env.text("LOOKOUT_WATCH_DIR")

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "filters": {"quiet": {"()": "portal.log_filters.WithoutNoise"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["quiet"]}},
    "root": {"handlers": ["stderr"], "level": env.log_level("LOOKOUT_LOG_LEVEL", "WARNING")},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
