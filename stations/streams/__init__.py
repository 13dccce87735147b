"""Which logger and which table a file is from, and which sensors that stream feeds."""
