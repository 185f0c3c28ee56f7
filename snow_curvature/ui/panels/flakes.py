"""The sub-panel "Flakes"."""

CLASSES: tuple[type, ...] = ()
