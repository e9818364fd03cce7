"""Starting QGIS and working it, for the tests, the benchmarks and the pictures."""
