"""Curvature and pictures to files."""
