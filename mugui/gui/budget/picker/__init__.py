"""The distribution picker."""
