"""Everything QGIS: the dock, Processing, result layers and figures. None of it is public."""
