"""Figures, reports and videos."""
