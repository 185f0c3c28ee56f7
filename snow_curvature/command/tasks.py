"""From the arguments to a list of files to make."""

import argparse
from dataclasses import dataclass, field
from typing import Any

from ..geometry.options import OPTIONS
from ..lighting.constants import CONSTANTS
from ..lighting.presets import PRESETS


@dataclass
class Task:
    source: str  # empty for the demo
    output: str
    settings: dict[str, Any]
    arguments: argparse.Namespace


@dataclass
class Outcome:
    task: Task
    error: str = ""
    message: str = ""
    facts: dict[str, Any] = field(default_factory=dict)


def plan_tasks(arguments: argparse.Namespace) -> list[Task]:
    settings = _preset(arguments.preset) if getattr(arguments, "preset", None) else {}
    settings |= {name: value for name, value in vars(arguments).items() if name in CONSTANTS or name in OPTIONS}
    return [Task(source, arguments.output, settings, arguments) for source in getattr(arguments, "inputs", [""])]


def _preset(name: str) -> dict[str, Any]:
    return PRESETS[name.upper().replace("-", "_")].values
