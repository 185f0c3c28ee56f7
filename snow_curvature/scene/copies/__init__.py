"""Copies of objects as they are rendered, and how they stand in for their originals."""
