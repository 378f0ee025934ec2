"""What is drawn, as plain numbers."""
