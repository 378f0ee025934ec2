"""The register of reference standards in the window."""

from mugui.gui.dialogs.standards.dialog import open_standards

__all__ = ["open_standards"]
