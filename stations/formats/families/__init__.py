"""What particular formats mean but do not write down. Any other table is read as it stands."""

from stations.formats.families import andrews, campbell, hobo, ibutton, lookout, networks, smet, tomst, weewx
from stations.formats.table import Table
from stations.formats.types import ReadOptions

RECOGNISERS = (
    lookout.recognise,
    campbell.recognise_table,
    campbell.recognise_rows,
    smet.recognise,
    hobo.recognise,
    ibutton.recognise,
    tomst.recognise,
    andrews.recognise_ms001,
    andrews.recognise_toolbox,
    networks.recognise_neon,
    networks.recognise_ameriflux,
    networks.recognise_uscrn,
    networks.recognise_isd,
    networks.recognise_ghcn_daily,
    networks.recognise_open_meteo,
    weewx.recognise,
)


def recognise(table: Table, options: ReadOptions) -> None:
    """Each recogniser returns whether the table is its own, and if so fills in what it knows."""
    if not any(recogniser(table) for recogniser in RECOGNISERS):
        campbell.recognise_arrays(table, options.array)
