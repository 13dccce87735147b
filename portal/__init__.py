"""The site: settings, pages, charts, downloads and the API."""
