"""Where an installation keeps its files."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured

PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = (PACKAGE.parent / "manage.py").exists()
ASSETS = PACKAGE.parent if IN_CHECKOUT else PACKAGE
LONGEST_SOCKET_PATH = 100


def data_dir(default_name: str = "data") -> Path:
    if chosen := os.environ.get("LOOKOUT_DATA_DIR"):
        return Path(chosen).expanduser().resolve()
    return (PACKAGE.parent if IN_CHECKOUT else Path.home() / ".lookout") / default_name


def create(folder: Path) -> None:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data directory {folder} cannot be made ({error.strerror}): see LOOKOUT_DATA_DIR."
        ) from None


def secret_key(folder: Path) -> str:
    """This installation's own key, made on first use."""
    path = folder / "secret-key"
    if not path.exists():
        # Linking a finished file lets two processes that start together agree on one key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())  # or a power cut could leave the name with no key
            with suppress(FileExistsError):
                path.hardlink_to(draft.name)
    if not (key := path.read_text().strip("\0 \t\r\n")):
        raise ImproperlyConfigured(f"{path} is empty: delete it, and a new key is made.")
    return key


def broker_socket(folder: Path) -> Path:
    """The embedded broker's socket: in the data directory, unless that path cannot name a socket."""
    path = folder / "broker.sock"
    if len(os.fsencode(path)) <= LONGEST_SOCKET_PATH and not set(str(path)) & set("?#% "):
        return path
    digest = hashlib.sha256(os.fsencode(folder)).hexdigest()[:16]
    private = Path("/tmp") / f"lookout-{os.getuid()}-{digest}"
    private.mkdir(mode=0o700, exist_ok=True)
    if private.lstat().st_uid != os.getuid():
        raise PermissionError(f"{private} belongs to another user, so the broker cannot use it.")
    return private / "broker.sock"
