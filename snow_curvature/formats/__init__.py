"""Reading and writing files, without Blender."""
