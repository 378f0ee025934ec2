"""The parts of the budget that are edited as forms."""
