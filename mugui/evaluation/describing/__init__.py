"""Results in words and labelled lines, the same in the window, the terminal and the workbook."""
