"""Whose readings may inform whose results.

Estimates are a function of the references' readings. So a station borrows only from those that all of its
own audience may see, and no public estimate is made from a private reading.
"""

from collections.abc import Sequence

from stations.formats.channels import listing
from stations.models import Station

Audience = frozenset[int] | None  # the ids of its experts, or None for everyone


def audience_of(station: Station) -> Audience:
    """Administrators are left out, since they see every station."""
    if station.public:
        return None
    return frozenset(station.experts.filter(is_superuser=False).values_list("pk", flat=True))


def may_lend(lender: Audience, borrower: Audience) -> bool:
    return lender is None or (borrower is not None and borrower <= lender)


def already_public(stations: Sequence[Station]) -> str:
    return (
        f"Only a new station can start private. Already public: {listing([one.name for one in stations])}."
        " Make a station private on its Settings page first, or import to it as a public one."
    )
