"""The dock's widgets. Each shows what it is given, and tells of the user's wishes by signals."""
