"""The wide-band mismatch calculator."""

from mugui.gui.dialogs.wideband.dialog import open_wideband

__all__ = ["open_wideband"]
