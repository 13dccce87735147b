"""Training a station's model: by itself, and from its experts' feedback."""
