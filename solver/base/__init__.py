"""Arrays, plane geometry, errors, limits, tolerances and progress: nothing of roads or holes."""
