"""Seeing through seams, cracks, and flipped, doubled or empty faces."""
