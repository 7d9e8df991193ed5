"""Findings as one web page that needs no network."""

from edgeproof.report.page import write_report

__all__ = ["write_report"]
