"""Cleaning one file with no database: the parts of the `clean` command."""
