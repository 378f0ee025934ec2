"""What the user wrote: the immutable document, its schema, its file and its edits."""
