"""Icicles in the scene."""
