"""Baking values on a mesh into textures and vertex groups."""
