"""Sorting the columns of a network's files into sensors and stations. No Django."""
