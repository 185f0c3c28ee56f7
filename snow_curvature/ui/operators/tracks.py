"""Adding and removing tracks."""

CLASSES: tuple[type, ...] = ()
