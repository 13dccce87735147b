from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError
from django.db import connection

from portal.backups import BackupError, applied_migrations, restore_backup
from stations.models import Station


class Command(BaseCommand):
    help = "Load a backup, from SQLite or PostgreSQL into either. Safe while Lookout is serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE.zip")
        parser.add_argument("--replace", action="store_true", help="discard what the database holds now")

    def handle(self, *_: Any, **options: Any) -> None:
        in_use = applied_migrations() and (Station.objects.exists() or User.objects.exists())
        if in_use and not options["replace"]:
            raise CommandError("This database has stations or people in it. To discard them, pass --replace.")
        try:
            rows = restore_backup(options["file"])
        except (OSError, BackupError) as error:
            raise CommandError(f"{options['file']} was not restored. {error}") from None
        self.stderr.write(f"Restored {rows:,} rows into {connection.settings_dict['NAME']}.", str)
