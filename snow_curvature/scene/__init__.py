"""Between Blender's data and arrays: meshes, attributes, settings, materials and baking."""
