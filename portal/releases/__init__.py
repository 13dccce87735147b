"""Frozen, citable snapshots."""
