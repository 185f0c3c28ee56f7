"""Turning the command's arguments into a list of tasks, one for each input file."""

import argparse
import glob
import os
import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.files import FileError, check_destination, identity, naming
from ..formats.options import PICTURE_VERTICES, TerrainOptions
from ..formats.readers.preset_file import read_preset
from ..geometry.options import OPTIONS, Options
from ..lighting.presets import PRESETS
from ..lighting.settings import LOOK_SETTINGS
from ..scene.exchange.readers import READERS
from ..scene.exchange.writers import EXPORT_FORMAT, EXTENSION_OF_FORMAT
from .peak_memory import bytes_per_vertex

if TYPE_CHECKING:
    from ..formats.readers.mosaics import Tile
    from ..geometry.repair.repairing import Report

_SETTINGS = LOOK_SETTINGS | OPTIONS


@dataclass
class Task:
    number: int
    source: str  # empty for the demo
    output: str  # empty for a comparison
    settings: dict[str, Any]
    arguments: argparse.Namespace
    # A raster that is worked on in windows is first read into a scratch folder, and then measured as a tile.
    scratch_folder: Path | None = None
    tile: "Tile | None" = None
    tiles: list["Tile"] = field(default_factory=list)  # all that were given together
    seconds_spent: float = 0.0
    alone_because_of: str = ""  # what keeps one of several rasters from using the others' edges

    @property
    def name(self) -> str:
        return self.source or self.output

    @property
    def works_in_windows(self) -> bool:
        """Whether it reads or measures a raster without Blender."""
        return bool(self.scratch_folder or self.tile)

    def flags_among(self, names: Container[str]) -> dict[str, Any]:
        """Return the values of those flags that have one of these names."""
        return {name: value for name, value in vars(self.arguments).items() if name in names}

    @property
    def alone_notes(self) -> list[str]:
        return [f"measured alone, because of {self.alone_because_of}"] * bool(self.alone_because_of)

    @property
    def options(self) -> Options:
        """The curvature's options, for a file that brings none of its own."""
        return Options(**{name: value for name, value in self.settings.items() if name in OPTIONS})

    @property
    def terrain_options(self) -> TerrainOptions:
        command, values = self.arguments.command, self.flags_among(TerrainOptions.table)
        if command == "render":
            values.setdefault("max_vertices", PICTURE_VERTICES)
        elif command == "snowfall":  # where the flag is the snow's budget
            values["max_vertices"] = max(values.get("max_vertices", 0), PICTURE_VERTICES)
        options = TerrainOptions(**values)
        options.bytes_per_vertex = bytes_per_vertex(command, self.options, Path(self.output).suffix.lower())
        return options


@dataclass
class Outcome:
    task: Task
    error: str = ""
    message: str = ""
    facts: dict[str, Any] = field(default_factory=dict)
    tile: "Tile | None" = None

    def finished(self, notes: str, seconds: float) -> "Outcome":
        """Add the reader's notes and the time taken."""
        if notes:
            self.message += f"; {notes}"
            self.facts["notes"] = notes
        self.facts["seconds"] = round(seconds, 3)
        return self


def object_facts(name: str, vertices: int, report: "Report", ranges: dict[str, list[float]]) -> dict[str, Any]:
    """Return what the summary of `compute` says of one object."""
    return {
        "name": name,
        "vertices": vertices,
        "repaired": report.repairs,
        "disturbing_slivers": report.disturbing_slivers,
        "borrowing": report.borrowing,
        "lost_precision": report.lost_precision,
        **ranges,
    }


def plan_tasks(arguments: argparse.Namespace) -> list[Task]:
    settings = _preset(arguments.preset) if getattr(arguments, "preset", None) else {}
    settings |= {name: value for name, value in vars(arguments).items() if name in _SETTINGS}
    if getattr(arguments, "method", "AUTO") != "AUTO" and "source_method" not in arguments:
        settings["source_method"] = arguments.method  # a picture is drawn by one method, unless told otherwise
    given = getattr(arguments, "inputs", [""])
    sources = list(dict.fromkeys(source for item in given for match in _matches(item) for source in _files_in(match)))
    outputs = _outputs(arguments, sources, len(given) > 1 or sources != given)
    summary = [arguments.summary] if getattr(arguments, "summary", None) else []
    also_read = (getattr(arguments, name, None) for name in ("high", "reference", "normal_map", "preset"))
    read = {identity(source) for source in [*sources, *filter(None, also_read)]}
    for path in filter(None, outputs + summary):
        if identity(path) in read:
            raise FileError(path, "this is also an input, which would be lost; write somewhere else")
    for path in summary:
        check_destination(path)
    return [
        Task(number, *files, settings, arguments) for number, files in enumerate(zip(sources, outputs, strict=True))
    ]


def _matches(item: str) -> list[str]:
    """Return the paths that a pattern matches, or the item itself if it is no pattern.

    Windows shells leave * and ? to the program. Brackets stand for themselves, as they do there.
    """
    if os.path.lexists(item) or not {"*", "?"} & set(item):
        return [item]
    if not (found := sorted(glob.glob(item.replace("[", "[[]")))):
        raise FileError(item, "no file matches this pattern")
    return found


def _files_in(item: str) -> list[str]:
    if not os.path.isdir(item):
        return [item]
    with naming(item):
        paths = [path for path in sorted(Path(item).iterdir()) if path.is_file() and not path.name.startswith(".")]
        if not (found := [str(path) for path in paths if path.suffix.lower() in READERS]):
            raise ValueError("the folder has no file that can be read")
    # Beside other files, a zip is usually the download that they came from.
    return [path for path in found if Path(path).suffix.lower() != ".zip"] or found


def _outputs(arguments: argparse.Namespace, sources: list[str], is_batch: bool) -> list[str]:
    pattern = getattr(arguments, "output", None)
    if pattern is None:
        return [""] * len(sources)
    is_folder = pattern.endswith(("/", os.sep)) or os.path.isdir(pattern) or (is_batch and not Path(pattern).suffix)
    if is_folder and sources != [""]:
        chosen = EXTENSION_OF_FORMAT[getattr(arguments, "format", EXPORT_FORMAT.default)]
        pattern = os.path.join(pattern, "{name}" + (chosen if arguments.command == "compute" else ".png"))
    if "{name}" not in pattern:
        if len(sources) > 1:
            raise FileError(pattern, "several inputs need a folder, or a name with {name} in it")
        return [pattern]
    # Inputs of the same name keep their extensions apart, then their numbers.
    names = [Path(source).stem for source in sources]
    for suffixes in ([Path(source).suffix[1:] for source in sources], range(1, len(sources) + 1)):
        counts = Counter(name.casefold() for name in names)
        names = [
            f"{name}_{suffix}" if counts[name.casefold()] > 1 else name
            for name, suffix in zip(names, suffixes, strict=True)
        ]
    outputs = [pattern.replace("{name}", name) for name in names]
    for folder in {Path(output).parent for output in outputs}:
        with naming(folder):
            folder.mkdir(parents=True, exist_ok=True)
    return outputs


def numbered(path: str, number: int) -> str:
    """Return the path with the last run of # in its name replaced by the number. Without one, four digits are added."""
    stem = Path(path).stem
    head, marks, tail = re.findall(r"(.*?)(#+)([^#]*)$", stem if "#" in stem else stem + "_####", re.DOTALL)[0]
    return str(Path(path).with_stem(f"{head}{number:0{len(marks)}}{tail}"))


def _preset(name: str) -> dict[str, Any]:
    built_in = PRESETS.get(name.upper().replace("-", "_").replace(" ", "_"))
    if built_in:
        return built_in.values
    with naming(name):
        if not os.path.exists(name):
            raise ValueError("no such file, nor one of " + ", ".join(preset.choice.flag for preset in PRESETS.values()))
        values = read_preset(name)
        if unknown := values.keys() - _SETTINGS.keys():
            raise ValueError(f"there is no setting named {min(unknown)!r}")
        return {setting: _SETTINGS[setting].checked(value) for setting, value in values.items()}
