"""What the models need measured of a mesh."""
