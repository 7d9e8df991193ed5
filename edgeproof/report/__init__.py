"""Findings as one web page that needs no network.

Begin with `page`. `portraits` introduces a model, `figures` turns plots into SVG, and `mathml` sets the formulas.
"""

from edgeproof.report.page import write_report

__all__ = ["write_report"]
