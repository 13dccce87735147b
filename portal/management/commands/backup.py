import os
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from portal.backups import BackupError, applied_migrations, write_backup


class Command(BaseCommand):
    help = "Write everything that Lookout stores to one zip file. Safe while it is serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")

    def handle(self, *_: Any, **options: Any) -> None:
        path = options["file"]
        if path.exists():
            raise CommandError(f"{path} exists, and a backup overwrites nothing: choose another name.")
        if not applied_migrations():
            raise CommandError(
                f"Nothing is stored in {settings.DATA_DIR}: set LOOKOUT_DATA_DIR or DATABASE_URL."
            )
        try:
            # It gets its name only once it is whole.
            with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                draft = Path(folder, path.name)
                draft.touch(0o600)
                with draft.open("wb") as file:
                    rows = write_backup(file)
                    file.flush()
                    os.fsync(file.fileno())
                draft.rename(path)
        except (OSError, BackupError) as error:
            raise CommandError(f"{path} was not written: {error}") from None
        self.stderr.write(f"Wrote {rows:,} rows to {path}.", str)
