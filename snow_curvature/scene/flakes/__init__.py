"""Flakes in the scene."""
