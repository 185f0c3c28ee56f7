"""Light and curvature baked to vertices and textures."""
