"""Meshes, height grids, reference values and presets from files."""
