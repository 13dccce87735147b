import os
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application

from portal.middleware import body_length
from portal.serving.bodies import WholeBody

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

site = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    environ["wsgi.input"] = WholeBody(environ["wsgi.input"], body_length(environ))
    return site(environ, start_response)
