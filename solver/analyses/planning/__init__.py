"""The best affordable set of works."""
