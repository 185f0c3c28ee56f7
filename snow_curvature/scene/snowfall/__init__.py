"""Let It Snow: from the scene's objects to triangles, and from settled snow to new objects."""
