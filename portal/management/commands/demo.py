import sys

from django.conf import settings

from portal import demo, home
from portal.management.commands import serve


class Command(serve.Command):
    help = "Fill a data directory of its own with a simulated network, once, and serve it."

    def prepare(self) -> list[str]:
        is_new = demo.fill()
        lookout = f"{sys.executable} manage.py" if home.IN_CHECKOUT else "lookout"
        return [
            *(f"  {name} login: {name} / {password}" for name, password in demo.logins().items()),
            *(
                ["The stations fill in over a few minutes. Logging in may be slow at first."]
                if is_new
                else []
            ),
            "To add a file of your own, use the Upload page, or:",
            f"  LOOKOUT_DATA_DIR={settings.DATA_DIR} {lookout} import_readings FILE --station CODE",
        ]
