from typing import Any

from rest_framework.throttling import SimpleRateThrottle

from portal.access import client_address


class AddressThrottle(SimpleRateThrottle):
    """Counted in each web process's memory, so that reading needs no broker."""

    scope = "address"

    def get_cache_key(self, request: Any, view: Any) -> str:
        return f"api-rate-{client_address(request)}"
