"""How deep a thin cover of snow lies on a mesh."""
