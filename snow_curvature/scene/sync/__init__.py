"""Keeping materials, the lamp, the world and the view transform in step with the panel."""
