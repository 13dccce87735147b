"""Published results as tables and files."""
