"""Icicles, as arrays."""
