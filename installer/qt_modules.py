"""The parts of Qt that are shipped, all under the LGPL. The wheel also has GPL-only modules."""

QT_MODULES = "Core|Gui|Widgets|PrintSupport|Svg|SvgWidgets|OpenGL|OpenGLWidgets|Test"
