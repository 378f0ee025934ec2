"""What the guides and standards define."""
