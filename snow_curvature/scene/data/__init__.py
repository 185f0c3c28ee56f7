"""Blender's meshes, attributes and images to arrays and back."""
