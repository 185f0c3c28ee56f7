"""Hard surfaces: finding creases and flat faces, and the curvature at any point between the vertices."""
