"""Geometry on NumPy arrays, without Blender: repair, curvature estimators, smoothing, creases, and where snow lies."""
