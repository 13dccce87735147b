"""The site: settings, pages, charts, downloads and the API."""

import stations  # noqa: F401  (it installs the old import paths)
