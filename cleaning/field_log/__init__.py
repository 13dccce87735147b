"""Changing the field log, and what that does to the results."""
