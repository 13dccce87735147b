"""What was measured: stations, sensors, readings and the files that brought them."""

from stations import aliases

aliases.install()
