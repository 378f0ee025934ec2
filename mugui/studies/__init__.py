"""Small analyses of data, whose outcome feeds a budget. They know arrays, and no file."""
