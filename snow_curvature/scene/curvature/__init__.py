"""The curvature of objects, and reference values to compare it with."""
