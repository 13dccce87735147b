"""Settings mean what they say, to each library that reads them, or are refused by name."""

import runpy
import ssl
import sys
from datetime import timedelta

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection
from kombu.transport.redis import Channel
from redis.connection import parse_url

from portal import cli, home


@pytest.fixture
def read(monkeypatch):
    def read(**given):
        for name, value in given.items():
            monkeypatch.setenv(name, value)
        return runpy.run_module("portal.settings", run_name="portal.trial_settings")

    monkeypatch.delitem(sys.modules, "portal.settings")
    return read


def celery_reads(address):
    """What Celery would hand to redis-py, without connecting."""
    channel = Channel.__new__(Channel)
    channel.connection = Connection(address).transport
    return channel._connparams()


@pytest.mark.parametrize(
    ("name", "given", "setting", "expected"),
    [
        ("SECRET_KEY", "$HOME", "SECRET_KEY", "$HOME"),
        ("LOOKOUT_DATA_LICENCE", "$5 a copy", "DATA_LICENCE", "$5 a copy"),
        ("LOOKOUT_HTTPS", " True ", "HTTPS", True),
        ("LOOKOUT_HTTPS", "off", "HTTPS", False),
        ("LOOKOUT_JOB_LEASE", "1e3", "JOB_LEASE", timedelta(seconds=1000)),
        ("LOOKOUT_JOB_LEASE", "", "JOB_LEASE", timedelta(seconds=30)),
        ("LOOKOUT_WORKER_TIMEOUT", "90.4", "WORKER_TIMEOUT", 90),
        ("ALLOWED_HOSTS", "", "ALLOWED_HOSTS", ["localhost", "127.0.0.1", "[::1]"]),
        ("ALLOWED_HOSTS", "a.org, https://B.org/,.c.org:80", "ALLOWED_HOSTS", ["a.org", "b.org", ".c.org"]),
        ("ALLOWED_HOSTS", "*", "ALLOWED_HOSTS", ["*"]),
        ("EMAIL_URL", "smtps://me@a.org:p#[%2F+@mail", "EMAIL_HOST_USER", "me@a.org"),
        ("EMAIL_URL", "smtps://me@a.org:p#[%2F+@mail", "EMAIL_HOST_PASSWORD", "p#[/+"),
        ("EMAIL_URL", "filemail:////tmp/mail", "EMAIL_FILE_PATH", "/tmp/mail"),
    ],
)
def test_a_value_is_taken_as_it_is_meant(read, name, given, setting, expected):
    assert read(**{name: given})[setting] == expected


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("LOOKOUT_HTTPS", "ture"),
        *(("LOOKOUT_JOB_LEASE", given) for given in ("5m", "1,000", "0", "nan", "inf")),
        ("LOOKOUT_RETRAIN_DAYS", "-1"),
        ("LOOKOUT_DOWNLOADS", "2.5"),
        ("LOOKOUT_API_RATE", "10/month"),
        ("LOOKOUT_LOG_LEVEL", "loud"),
        ("LOOKOUT_SITE_URL", "lookout.example.org"),
        ("LOOKOUT_DATA_DIR", __file__),
        ("ALLOWED_HOSTS", "*.example.org"),
        ("DATABASE_URL", "mysql://me:hush@db/lookout"),
        ("DATABASE_URL", "postgres://me:hush/hush@db/lookout"),
        ("DATABASE_URL", "postgres://me:12/hush@db/lookout"),
        ("DATABASE_URL", "postgres://me:12?hush@db/lookout"),
        ("DATABASE_URL", "postgres://me:hush@db"),
        ("DATABASE_URL", "sqlite://"),
        ("REDIS_URL", "broker:6379"),
        ("REDIS_URL", "redis://:hush@broker/2?db=3"),
        ("REDIS_URL", "redis://:hush@broker/three"),
        ("REDIS_URL", "redis://broker?ssl_cert_reqs=required"),
        ("REDIS_URL", "rediss://broker?ssl_ca_certs=/no/such.pem"),
        ("REDIS_URL", "unix://run/redis.sock"),
        ("EMAIL_URL", "smtp://me:hush@"),
        ("EMAIL_URL", "smtp://me:hush@mail?tls=true"),
    ],
)
def test_nonsense_is_refused_by_name_and_without_the_password(read, name, given):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        read(**{name: given})
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("redis://broker?db=3", {"host": "broker", "db": 3}),
        ("redis://me:a;b#%2F%25@[::1]:7000/3", {"host": "::1", "port": 7000, "password": "a;b#/%", "db": 3}),
        ("unix:///run/a b.sock?db=3&password=a+b", {"path": "/run/a b.sock", "db": 3, "password": "a+b"}),
        ("rediss://broker", {"db": 0, "ssl_check_hostname": True}),
        (f"rediss://broker/1?ssl_ca_certs={__file__}", {"ssl_ca_certs": __file__}),
    ],
)
def test_celery_and_lookout_use_the_same_broker(read, address, expected):
    settings = read(REDIS_URL=address)
    ours, celerys = parse_url(settings["REDIS_URL"]), celery_reads(settings["CELERY_BROKER_URL"])
    assert expected.items() <= ours.items() and expected.items() <= celerys.items()
    if address.startswith("rediss"):
        assert (ours["ssl_cert_reqs"], celerys["ssl_cert_reqs"]) == ("required", ssl.CERT_REQUIRED)


@pytest.mark.parametrize(
    ("address", "port", "encryption"),
    [
        ("smtps://mail:465", 465, "SSL"),
        ("smtps://mail", 465, "SSL"),
        ("smtp+ssl://mail:2465", 2465, "SSL"),
        ("smtp+tls://mail:465", 465, "SSL"),
        ("smtps://mail:587", 587, "TLS"),
        ("smtps://mail:2525", 2525, "TLS"),
        ("smtp+tls://mail:2525", 2525, "TLS"),
        ("smtp://mail:2525?email_use_tls=True", 2525, "TLS"),
        ("smtp://mail?email_use_tls=False", 25, ""),
    ],
)
def test_mail_is_encrypted_in_the_way_that_its_server_speaks(read, address, port, encryption):
    settings = read(EMAIL_URL=address)
    used = "".join(kind for kind in ("SSL", "TLS") if settings[f"EMAIL_USE_{kind}"])
    assert (settings["EMAIL_PORT"], used) == (port, encryption)


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("postgres://me:$a#[@%2F@db:5433/a+b", {"PASSWORD": "$a#[@/", "PORT": "5433", "NAME": "a+b"}),
        ("postgresql://%2Fvar%2FRun/lookout", {"HOST": "/var/Run", "NAME": "lookout"}),
        ("postgres://me@//var/run/lookout", {"HOST": "/var/run", "NAME": "lookout", "USER": "me"}),
        ("postgres://a:1,[::1]:2/lookout", {"HOST": "a,::1", "PORT": "1,2"}),
        ("postgres:///lookout?password=007", {"HOST": "", "OPTIONS": {"password": "007"}}),
        ("postgres://db/a?disable_server_side_cursors=true", {"DISABLE_SERVER_SIDE_CURSORS": True}),
    ],
)
def test_a_database_address_is_read_as_libpq_would(read, address, expected):
    assert expected.items() <= read(DATABASE_URL=address)["DATABASES"]["default"].items()


def test_a_torn_secret_key_is_never_used(tmp_path):
    (tmp_path / "secret-key").write_bytes(bytes(67))
    with pytest.raises(ImproperlyConfigured, match="delete it"):
        home.secret_key(tmp_path)


def test_a_command_gives_a_bad_setting_one_sentence(read, monkeypatch):
    monkeypatch.setattr(cli, "run", lambda: read(DEBUG="maybe"))
    with pytest.raises(SystemExit, match=r"^DEBUG is “maybe”: give true or false\.$"):
        cli.main()


@pytest.mark.parametrize(
    ("query", "options"),
    [
        ("sslmode=require&", {"sslmode": "require"}),
        ("atomic_requests=True&conn_max_age=0", {}),
        ("options=-c+search_path%3Dlookout", {"options": "-c search_path=lookout"}),
        ("prepare_threshold=0&password=1+1", {"prepare_threshold": 0, "password": "1+1"}),
    ],
)
def test_database_options_that_the_first_release_took_still_work(read, query, options):
    assert read(DATABASE_URL=f"postgres://db/lookout?{query}")["DATABASES"]["default"]["OPTIONS"] == options
