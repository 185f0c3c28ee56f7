"""Tracks in the scene."""
