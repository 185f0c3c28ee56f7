"""The shader node groups of the snow and the sky."""

NODE = "Snow Curvature"  # the name of the node, in a material or a world, whose inputs follow the panel
