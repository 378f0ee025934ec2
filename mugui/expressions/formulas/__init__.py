"""Formulas: exact figures and lists, worked out from what is known at one point."""
