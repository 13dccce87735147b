"""Precision and recall of the models' own verdicts, in reviewed time only."""
