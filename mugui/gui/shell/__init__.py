"""What every workspace stands in: the application, the window, the session and its workers."""
