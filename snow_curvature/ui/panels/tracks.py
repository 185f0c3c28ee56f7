"""The sub-panel "Tracks"."""

CLASSES: tuple[type, ...] = ()
