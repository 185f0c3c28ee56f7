"""The fields: the values per vertex, such as curvature and ambient occlusion, that the models read."""
