"""Snow materials, and putting them on objects."""
