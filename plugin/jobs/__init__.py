"""The dock's work in the background, and what has come of it."""
