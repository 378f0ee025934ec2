"""Reference functions, one subject a file. Each file in `subjects` defines FUNCTIONS, and `registry` finds it."""
