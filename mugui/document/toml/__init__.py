"""What the budget file needs beyond a TOML parser: comments, long lists, and advice on faults."""
