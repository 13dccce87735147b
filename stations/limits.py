"""The temperatures that air can have, in °C. They are a sensor's limits unless it is given others."""

LOWEST = -90.0  # the record is −89.2 °C, at Vostok
HIGHEST = 60.0
# Loggers' error codes that lie inside the limits: −88.88, as it is written to more or fewer decimals.
ERROR_CODES = (-88.0, -88.8, -88.9, -88.88, -88.89, -88.888)
