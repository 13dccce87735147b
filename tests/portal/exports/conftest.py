from tests.portal.api.conftest import empty_station, station, trained_once

__all__ = ["empty_station", "station", "trained_once"]
