"""Running jobs, and deciding what follows each.

A worker claims a job, does it, and records it in the transaction of its writes.
"""
