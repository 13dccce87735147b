from typing import Any

from django.core.management.base import BaseCommand, CommandError

from portal.management.setup import ensure_migrated
from portal.setup.first_run import invitation


class Command(BaseCommand):
    help = "Print a one-time address at which a site with no administrator gets its first, as `serve` does."

    def handle(self, *_: Any, **options: Any) -> None:
        ensure_migrated()
        if not (lines := invitation("http://127.0.0.1:8000")):
            raise CommandError("This site has an administrator. For a lost password, use `changepassword`.")
        self.stdout.write("\n".join(lines))
