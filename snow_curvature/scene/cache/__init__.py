"""What a picture needs of the scene, as arrays."""
