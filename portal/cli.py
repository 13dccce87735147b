"""The `lookout` command, which `manage.py` also runs."""

import gc
import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class

from portal import home
from stations import disk

# These start faster without the site, and must not create a data directory.
STANDALONE = {"clean": "cleaning", "convert": "stations", "simulate": "cleaning"}
# Between collections. At Python's 700, each start searches the libraries for cycles many times.
YOUNG_OBJECTS = 50_000
WINDOWS_REFUSAL = (
    "`serve` and the portal's other commands need Linux or macOS (on Windows, install Lookout inside WSL); "
    "`lookout convert`, `lookout clean` and `import lookout` work here."
)


def main() -> None:
    try:
        run()
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except Exception as error:
        if disk.is_full(error):
            sys.exit(disk.FULL)
        raise


def run() -> None:
    # The matrices are small, so more threads only spin, and take the cores from other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    name = sys.argv[1] if len(sys.argv) > 1 else ""
    if name in STANDALONE:
        gc.disable()  # they are short-lived, and collecting slows the loading of libraries
        settings.configure()
        load_command_class(STANDALONE[name], name).run_from_argv(sys.argv)
        return
    if sys.platform == "win32":
        sys.exit(WINDOWS_REFUSAL)
    gc.set_threshold(YOUNG_OBJECTS)
    if name == "demo":
        os.environ["LOOKOUT_DATA_DIR"] = str(home.data_dir("demo-data"))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if not any(word.startswith("--settings") for word in sys.argv):
        _ = settings.INSTALLED_APPS  # Django would hide a bad setting behind “Unknown command”
    execute_from_command_line(sys.argv)
