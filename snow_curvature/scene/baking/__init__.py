"""Values per vertex to texels and to weights."""
