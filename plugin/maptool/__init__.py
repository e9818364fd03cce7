"""Placing and dragging source, target and protective disks on the map."""
