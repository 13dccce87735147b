"""Making, proposing and previewing corrections. `pipeline/correcting.py` applies them."""
