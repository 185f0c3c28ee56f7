"""Flakes, as arrays."""
