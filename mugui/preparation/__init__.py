"""From the document to a prepared point: everything that a method needs, checked and in plain numbers."""
