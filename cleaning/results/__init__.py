"""The published results: how they are computed, stored and read."""
