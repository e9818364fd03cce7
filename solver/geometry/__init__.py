"""Plane geometry that knows nothing of roads or holes."""
