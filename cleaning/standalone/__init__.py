"""Cleaning with no database: the parts of the `clean` command and of the `lookout` library."""
