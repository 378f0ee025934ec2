"""Fields and tables that edit the open budget, for any workspace."""
