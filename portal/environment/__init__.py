"""Reading settings from the environment: literally, and refusing what cannot be meant."""
