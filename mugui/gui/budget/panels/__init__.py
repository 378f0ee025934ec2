"""One panel for each method."""
