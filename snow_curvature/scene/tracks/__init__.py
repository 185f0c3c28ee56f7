"""Tracks in the scene.

A modifier swaps the faces under the tracks for a finer patch, and presses that as the frames pass. The patch is the
mesh of an object that is in no scene, so the snow's own mesh stays as it is.
"""
