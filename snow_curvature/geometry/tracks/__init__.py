"""Tracks, as arrays."""
