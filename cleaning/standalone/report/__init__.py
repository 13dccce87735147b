"""The page that `clean --report` writes: one file that needs no server and no network."""

from cleaning.standalone.report.page import render_report

__all__ = ["render_report"]
