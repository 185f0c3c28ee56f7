"""The settings of tracks."""

from ...setting import Setting

TRACKS: tuple[Setting, ...] = ()
