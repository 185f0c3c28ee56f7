"""The ways to estimate curvature."""
