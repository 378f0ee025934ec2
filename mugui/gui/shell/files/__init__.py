"""Opening and saving, and what keeps work from being lost."""
