"""The field log's pages and API."""
