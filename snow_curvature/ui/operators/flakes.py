"""Adding and removing flakes."""

CLASSES: tuple[type, ...] = ()
