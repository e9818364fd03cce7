"""From lines, graphs and files as people have them to the nodes and edges of a network."""
