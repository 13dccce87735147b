"""`simulate FOLDER`: simulated logger files to try Lookout on."""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from cleaning.simulation.sample_files import sample_files


class Command(BaseCommand):
    help = "Write five simulated loggers' files, and their sensors.csv, into a new folder."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("folder", type=Path)

    def handle(self, *_: Any, folder: Path, **options: Any) -> None:
        try:
            folder.mkdir(parents=True)
            for name, data in sample_files().items():
                (folder / name).parent.mkdir(exist_ok=True)
                (folder / name).write_bytes(data)
                self.stdout.write(str(folder / name))
        except FileExistsError:
            raise CommandError(f"{folder} exists already. Name a new folder.") from None
        except OSError as error:
            raise CommandError(f"{error.filename or folder}: {error.strerror}.") from None
