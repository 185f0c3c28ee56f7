"""Adding and removing icicles."""

CLASSES: tuple[type, ...] = ()
