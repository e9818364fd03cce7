"""The dock and the map tool. Each analysis gets its place here from its declaration."""
