"""DATABASE_URL."""

from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, parse_qsl, unquote

from django.core.exceptions import ImproperlyConfigured

from portal.environment import addresses
from portal.environment.values import truth

NAME = "DATABASE_URL"
SCHEMES = ("postgres", "postgresql", "psql", "pgsql", "sqlite")
KEPT_OPEN = {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
IGNORED = (*KEPT_OPEN, "ATOMIC_REQUESTS", "AUTOCOMMIT")  # Lookout relies on its own choice of these
WHOLE_NUMBERS = ("prepare_threshold", "isolation_level")


def database(address: str, default_file: Path) -> dict[str, Any]:
    if not address:
        return sqlite(default_file)
    parts = addresses.split(NAME, address, SCHEMES)
    if parts.scheme != "sqlite":
        return postgresql(parts)
    path = unquote(parts.path[1:])
    if parts.netloc or path in ("", ":memory:"):
        raise ImproperlyConfigured(f"{NAME} must name a file, as in sqlite:////var/lib/lookout/db.sqlite3.")
    return sqlite(Path(path).expanduser().absolute())


def sqlite(file: Path) -> dict[str, Any]:
    # Several processes write. With SQLite's defaults, most of them get "database is locked".
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 300,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA journal_size_limit=67108864",
    }
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": file, "OPTIONS": options, **KEPT_OPEN}


def postgresql(parts: SplitResult) -> dict[str, Any]:
    options = driver_options(parts)
    no_cursors = options.pop("disable_server_side_cursors", "false")
    socket_folder, _, name = parts.path[1:].rpartition("/")
    name = unquote(name) or options.pop("dbname", "")
    if not name and "service" not in options:
        raise ImproperlyConfigured(f"{NAME} names no database: end it with one, as in postgres://db/lookout.")
    hosts, ports = zip(*map(host_and_port, parts.netloc.rpartition("@")[2].split(",")), strict=True)
    return {
        "ENGINE": "django.db.backends.postgresql",
        "NAME": name,
        "USER": unquote(parts.username or ""),
        "PASSWORD": unquote(parts.password or ""),
        "HOST": unquote(socket_folder or ",".join(hosts)),
        "PORT": ",".join(ports) if any(ports) else "",
        "OPTIONS": options,
        "DISABLE_SERVER_SIDE_CURSORS": truth(f"disable_server_side_cursors in {NAME}", no_cursors),
        **KEPT_OPEN,
    }


def driver_options(parts: SplitResult) -> dict[str, Any]:
    """They go to libpq as they are, but for Django's and psycopg's own."""
    given = {name.lower(): value for name, value in addresses.options(parts).items()}
    options: dict[str, Any] = {name: value for name, value in given.items() if name.upper() not in IGNORED}
    options |= {name: int(given[name]) for name in WHOLE_NUMBERS if given.get(name, "").isdecimal()}
    if "options" in given:  # a list of words, whose spaces a form's encoding writes as +
        options["options"] = dict(parse_qsl(parts.query)).get("options", given["options"])
    return options


def host_and_port(server: str) -> tuple[str, str]:
    host, colon, port = server.rpartition(":")
    if not colon or server.endswith("]"):
        host, port = server, ""
    if port and not port.isdecimal():
        raise addresses.unreadable(NAME)
    return host.strip("[]"), port
