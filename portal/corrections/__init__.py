"""Corrections' pages and API."""
