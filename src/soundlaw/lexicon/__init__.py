"""Word lists and tables, in and out."""
