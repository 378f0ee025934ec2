"""The laboratory's own records: its details, and the register of reference standards."""
