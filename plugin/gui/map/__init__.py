"""The scenario on the map canvas: drawing it, and editing it with the mouse."""
