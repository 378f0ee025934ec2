"""Bringing in budgets and readings, each through a preview."""
