"""Every Program that the package can make, found from its modules and their annotations."""

import enum
import importlib
import inspect
import pkgutil
from functools import cache, reduce
from itertools import product
from operator import or_
from typing import get_type_hints

from variant_keys import all_variant_keys

from snow_curvature import drawing
from snow_curvature.drawing.gpu.programs import Program
from snow_curvature.drawing.variant_key import VariantKey


@cache
def all_programs():
    programs = set()
    for found in pkgutil.walk_packages(drawing.__path__, f"{drawing.__name__}."):
        module = importlib.import_module(found.name)
        for name, value in vars(module).items():
            if isinstance(value, Program):
                programs.add(value)
            elif not name.startswith("_") and _makes_programs(inspect.unwrap(value), module):
                programs |= programs_from(value)
    return frozenset(programs)


def _makes_programs(value, module):
    if not inspect.isfunction(value) or value.__module__ != module.__name__:
        return False
    return value.__annotations__.get("return") in (Program, Program | None, "Program", "Program | None")


def programs_from(function):
    types = get_type_hints(function)
    names = list(inspect.signature(function).parameters)
    choices = product(*(_values_of(types[name]) for name in names))
    return {function(**dict(zip(names, values, strict=True))) for values in choices} - {None}


@cache
def _values_of(kind):
    if kind is bool:
        return [False, True]
    if kind is VariantKey:
        return all_variant_keys()
    if inspect.isclass(kind) and issubclass(kind, enum.Flag):
        return [reduce(or_, members) for members in product(*((kind(0), member) for member in kind))]
    if inspect.isclass(kind) and issubclass(kind, enum.Enum):
        return list(kind)
    raise TypeError(f"the values of {kind} cannot be listed, so the programs that depend on one cannot be checked")
