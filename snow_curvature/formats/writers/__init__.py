"""Writing curvature and pictures to files."""
