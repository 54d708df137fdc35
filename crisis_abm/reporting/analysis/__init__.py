"""Results in words, tables and figures, written once for the terminal and for an HTML page."""
