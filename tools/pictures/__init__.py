"""`make pictures`."""
