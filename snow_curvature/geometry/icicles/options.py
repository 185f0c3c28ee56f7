"""The settings of icicles."""

from ...setting import Setting

ICICLES: tuple[Setting, ...] = ()
