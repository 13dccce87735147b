"""Arrays in, arrays out: the two models and how they are scored."""
