"""Jobs are rows. A worker claims one, does it, and records it in the transaction of its writes."""
