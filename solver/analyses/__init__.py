"""Questions that take many solves or searches."""
