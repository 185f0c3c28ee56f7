"""The sub-panel "Icicles"."""

CLASSES: tuple[type, ...] = ()
