"""What all of the plugin may use: CRS, files, text, and the differences between versions."""
