"""Preset files: those that Blender's preset system saves, and JSON. Neither is ever run."""

import ast
import json
import warnings
from pathlib import Path
from typing import Any

from ..files import FilePath
from ..text.decoding import read_lines


def read_preset(path: FilePath) -> dict[str, Any]:
    """Return a preset file's settings by name, not yet checked. Angles are in radians."""
    text = "\n".join(read_lines(path))
    try:
        values = (
            _assignments(text) if Path(path).suffix.lower() == ".py" else json.loads(text, object_pairs_hook=_unique)
        )
    except (SyntaxError, json.JSONDecodeError) as error:
        raise ValueError(f"line {error.lineno}: {error.msg}") from None
    except (RecursionError, MemoryError):
        raise ValueError("it is nested too deeply") from None
    if not isinstance(values, dict) or not values:
        raise ValueError("it holds no settings")
    return values


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    names = [name for name, _ in pairs]
    if len(set(names)) < len(names):
        raise ValueError(f"{max(names, key=names.count)} is given twice")
    return dict(pairs)


def _assignments(text: str) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):  # the parser's remarks would break the one-line error
        statements = ast.parse(text).body
    values = {}
    for statement in statements:
        match statement:
            case ast.Import():
                pass
            case ast.Assign(
                targets=[ast.Attribute(value=ast.Attribute(attr="snow_curvature"), attr=name)], value=value
            ):
                try:
                    values[name] = ast.literal_eval(value)
                except (ValueError, TypeError):
                    raise ValueError(f"line {statement.lineno}: {name} is not a plain value") from None
            case _:
                raise ValueError(f"line {statement.lineno}: a preset may only assign settings")
    return values
