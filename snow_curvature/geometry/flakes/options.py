"""The settings of flakes."""

from ...setting import Setting

FLAKES: tuple[Setting, ...] = ()
