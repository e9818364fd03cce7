"""What the dock's buttons do. Each class here ties some widgets to the study, the jobs or QGIS."""
