"""Edits, and the sheets through which they are made. Each returns a new budget."""
