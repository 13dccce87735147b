"""Keeping the site answering, whatever its clients do."""
