"""Functions for the tables of methods, readers and writers, which must load without NumPy."""

from importlib import import_module
from typing import Any


class Lazy:
    """The function "module:name" of this package, imported when it is first called."""

    def __init__(self, address: str) -> None:
        self._module, self._name = address.split(":")

    def __call__(self, *arguments: Any) -> Any:
        return getattr(import_module(f".{self._module}", __package__), self._name)(*arguments)
