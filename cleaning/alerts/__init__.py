"""Telling subscribers that a fault has opened or ended, or that a station is silent."""
