"""Cleaning several stations together: files in, one table out."""
