"""Private. One module per file format, and recognition by content."""
