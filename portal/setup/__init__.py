"""Setting a site up: its first administrator, stations, sensors, people and logger tokens."""
