"""Importing files into the scene, and exporting curvature from it."""
