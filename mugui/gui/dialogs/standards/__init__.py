"""The register of reference standards in the window."""
