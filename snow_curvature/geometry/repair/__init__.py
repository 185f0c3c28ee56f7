"""Mesh repair, on arrays only: it sees through seams, cracks, and flipped, doubled or empty faces."""
