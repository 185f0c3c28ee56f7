"""What a worker does for each command, inside Blender."""

import math
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .. import register
from ..drawing.baking.texture_files import bake_texture
from ..drawing.pictures import Series, save_picture
from ..formats.files import FileError, check_destination
from ..formats.options import DECIMAL, REFERENCE
from ..geometry.options import Options
from ..geometry.snowfall.options import Weather
from ..geometry.steps import finish
from ..lighting.look import Look
from ..lighting.settings.baking import BakeOptions, usual_kind
from ..scene.cache.measured import measured_placements
from ..scene.cache.placements import overviews_of
from ..scene.curvature.comparing import load_reference
from ..scene.curvature.computing import shape_key_warnings, summary
from ..scene.data.images import open_image
from ..scene.data.map_places import NOTES_PROPERTY, offset_of, raster_of
from ..scene.exchange.exporting import export_curvature
from ..scene.exchange.importing import open_file
from ..scene.exchange.readers import reader_for
from ..scene.game_export.exporting import export_snow
from ..scene.game_export.options import GameOptions
from ..scene.looks import scene_look
from ..scene.rollback import all_or_nothing
from ..scene.selection import can_show_snow, is_mesh
from ..scene.settings import apply_values, shows_snow
from ..scene.snowfall.falling import fall
from ..scene.snowfall.pieces import Objects, is_addition, is_fallen_snow
from ..scene.snowfall.placing import place
from ..scene.snowfall.snow_scene import Snowfall
from ..scene.upkeep import apply_renewals, renewed_additions
from .additions import giving_no_shelter, hang_icicles, let_flakes_fall, named_objects, press_tracks, span_animation
from .arguments import DEFAULT_SIZE, SNOWFALL_OUTPUTS, addition_values
from .demo import DEMO_FLAKES, DEMO_ICICLES, DEMO_TRACKS, DEMO_WEATHER, TRAIL, build_drifts_scene, build_winter_scene
from .pairs import open_pair
from .scene_files import write_scene
from .tasks import Outcome, Task, numbered, object_facts


def perform(task: Task) -> Outcome:
    register()
    start, given = time.perf_counter(), vars(task.arguments)
    terrain = task.terrain_options
    if given.get("high"):
        objects = open_pair(task.source, given["high"], terrain, given["up"])
    else:
        only_draws = task.arguments.command in ("render", "snowfall") and not given.get("reference")
        fits = can_show_snow if only_draws else is_mesh
        objects = open_file(task.source, terrain, fits) if task.source else _DEMOS[given["scene"]](given["seed"])
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    apply_values(bpy.context.scene, task.settings)
    notes = [objects[0].data.get(NOTES_PROPERTY, "") if is_mesh(objects[0]) else ""]
    if given.get("reference"):
        if len(objects) > 1:
            raise ValueError(f"it has {len(objects)} meshes, and a reference table fits only one")
        choices = [given.get(setting.name, setting.default) for setting in (*REFERENCE, DECIMAL)]
        notes += load_reference(bpy.context, objects[0], given["reference"], *choices)
    if task.alone_because_of and is_mesh(objects[0]) and raster_of(objects[0].data):
        notes += task.alone_notes
    outcome = _ACTIONS[task.arguments.command](task, objects)
    return outcome.finished("; ".join(filter(None, notes)), time.perf_counter() - start)


def _compute(task: Task, objects: Objects) -> Outcome:
    settings = bpy.context.scene.snow_curvature
    options = Options.read(settings)
    # A scene may hold empties made of a single vertex, or guide lines; beside real meshes they are no error.
    objects = [item for item in objects if item.data.polygons or options.use_modifiers] or objects
    results = finish(export_curvature(task.output, objects, options, Look.read(settings)))
    facts = [
        object_facts(
            result.source.name,
            len(result.source.vertices),
            result.curvature.report,
            {name: [float(end(result.values[name])) for end in (np.min, np.max)] for name in ("mean", "gaussian")},
        )
        for result in results
    ]
    message = "; ".join(
        [f"{task.output}: {summary(results)}", *shape_key_warnings(objects, options, "use --use-modifiers")]
    )
    return Outcome(task, message=message, facts={"outputs": [task.output], "objects": facts})


def _compare(task: Task, objects: Objects) -> Outcome:
    _show_snow(objects)
    depsgraph = bpy.context.evaluated_depsgraph_get()
    look = scene_look(depsgraph).replace(view="DIFFERENCE", join_tiles=True)
    if "compare_attribute" in task.settings:
        look = look.replace(compare_with="ATTRIBUTE")
    comparison = overviews_of(measured_placements(depsgraph, look))[0].comparison
    assert comparison is not None
    parts = [", ".join(f"{label} {text}" for label, text in comparison.rows()), comparison.notice]
    return Outcome(
        task, message=f"{task.source}: " + ". ".join(filter(None, parts)), facts={"errors": asdict(comparison)}
    )


def _render(task: Task, objects: Objects) -> Outcome:
    _show_snow(objects)
    _stand_up(task)
    return _pictures(task, Series())


def _demo(task: Task, objects: Objects) -> Outcome:
    if Path(task.output).suffix.lower() == ".blend":
        return _scene_file(task)
    if task.arguments.scene == "drifts":
        return _render(task, objects)
    trail = named_objects([TRAIL])
    _let_it_snow(task, objects, DEMO_WEATHER, trail)
    # The flags may ask for snow that is too thin to take prints, or to drip.
    with suppress(ValueError):
        press_tracks(trail, DEMO_TRACKS)
    with suppress(ValueError):
        hang_icicles(objects, DEMO_ICICLES)
    let_flakes_fall(DEMO_FLAKES)
    return _pictures(task, Series(with_before=True))


def _snowfall(task: Task, objects: Objects) -> Outcome:
    if (extension := Path(task.output).suffix.lower()) not in SNOWFALL_OUTPUTS:
        raise FileError(task.output, "snowfall writes " + ", ".join(SNOWFALL_OUTPUTS))
    check_destination(task.output)
    arguments, scene = task.arguments, bpy.context.scene
    makers, notes = named_objects(getattr(arguments, "tracks", [])), []
    if "flakes" in arguments and extension == ".png" and not scene.camera:
        raise ValueError("flakes fill what a camera sees, and it has no camera")
    if makers and Path(task.source).suffix.lower() != ".blend":
        span_animation(scene)
    _stand_up(task)
    sources = [item for item in objects if not (is_fallen_snow(item) or is_addition(item) or item.hide_render)]
    snowfall = _let_it_snow(task, sources, {}, makers)
    if makers:
        notes += press_tracks(makers, addition_values(arguments, "tracks"))
    if "icicles" in arguments:
        notes += hang_icicles(sources, addition_values(arguments, "icicles"))
    if "flakes" in arguments:
        notes += let_flakes_fall(addition_values(arguments, "flakes"))
    if extension != ".blend" and any(maker.type != "CURVE" for maker in makers):
        scene.frame_set(scene.frame_end)  # only then are all the prints there
    if extension == ".png":
        outcome = _pictures(task, Series())
    elif extension == ".glb":
        options = GameOptions(**task.flags_among(GameOptions.table))
        report = finish(export_snow(task.output, options, with_animation=True))
        outcome = Outcome(task, message=f"{task.output} ({report})", facts={"outputs": [task.output]})
    else:
        outcome = _scene_file(task)
    outcome.message += ": " + ". ".join((snowfall.message, *snowfall.warnings, *notes))
    outcome.facts["depth"] = snowfall.weather.depth
    return outcome


def _let_it_snow(task: Task, sources: Objects, defaults: dict[str, Any], makers: Objects) -> Snowfall:
    """Lay snow on the sources. With `makers`, the scene's tracks and icicles are left for `press_tracks` to renew."""
    given = defaults | task.flags_among(Weather.table)
    given["wind_from"] = bpy.context.scene.snow_curvature.wind_from
    with giving_no_shelter(makers):
        scene, snowfall = finish(fall(bpy.context, sources, Weather(**given), "depth" in given))
        renewals = [] if makers else finish(renewed_additions(scene, [snowfall]))
        with all_or_nothing():
            place(scene, [snowfall])
            apply_renewals(renewals)
    return snowfall


def _scene_file(task: Task) -> Outcome:
    write_scene(task.output)
    return Outcome(task, message=task.output, facts={"outputs": [task.output]})


def _pictures(task: Task, series: Series) -> Outcome:
    arguments, scene = task.arguments, bpy.context.scene
    reader = reader_for(task.source) if task.source else None
    if arguments.normal_map:
        scene.snow_curvature.normal_map = open_image(arguments.normal_map, is_data=True)
    size = arguments.size or (None if reader and reader.is_whole_scene else DEFAULT_SIZE)
    settings = {name: value for name, value in task.settings.items() if name in Look.table}
    frames: Any = getattr(arguments, "frames", None)
    sweeps = {f"sun_{name}": ends for name in ("elevation", "azimuth") if (ends := getattr(arguments, f"sweep_{name}"))}
    numbers = frames or range(1, (arguments.steps if sweeps else 1) + 1)
    outputs = []
    for number, share in zip(numbers, np.linspace(0, 1, len(numbers)), strict=True):
        if frames:
            scene.frame_set(number)
        settings |= {name: first + share * (last - first) for name, (first, last) in sweeps.items()}
        outputs.append(numbered(task.output, number) if frames or sweeps else task.output)
        save_picture(outputs[-1], size, True, arguments.samples, arguments.transparent, settings, series)
    message = outputs[0] if len(outputs) == 1 else f"{outputs[0]} to {outputs[-1]}"
    return Outcome(task, message=message, facts={"outputs": outputs})


def _bake(task: Task, objects: Objects) -> Outcome:
    defaults = {"kind": usual_kind(task.output), "selected_to_active": bool(task.arguments.high)}
    bake = BakeOptions(**defaults | task.flags_among(BakeOptions.table))
    if not bake.selected_to_active:
        objects = sorted(objects, key=lambda item: not item.data.uv_layers)
    baked = finish(bake_texture(task.output, objects, bake))
    outputs = list(map(str, baked.paths))
    message = "; ".join([", ".join(outputs), *baked.warnings])
    return Outcome(task, message=message, facts={"outputs": outputs, "warnings": baked.warnings})


def _show_snow(objects: Objects) -> None:
    """Switch the snow shading on for all the objects, unless the file has it on for some already."""
    if not any(map(shows_snow, objects)):
        for item in objects:
            item.snow_curvature.show = True


def _stand_up(task: Task) -> None:
    """Turn the scene so that +Z is up, if the file's or the user's upward axis is +Y."""
    _, y, z = np.abs(offset_of(bpy.context.scene))  # on a map, the northing is larger than the height
    is_y_up = task.source and reader_for(task.source).is_y_up and y <= z
    if (getattr(task.arguments, "up", None) or ("y" if is_y_up else "z")) != "y":
        return
    pivot = bpy.data.objects.new("Up", None)
    pivot.rotation_euler.x = math.pi / 2
    for item in bpy.context.scene.objects:
        if item.parent is None:
            item.parent = pivot
    bpy.context.scene.collection.objects.link(pivot)


_DEMOS = {"winter": build_winter_scene, "drifts": build_drifts_scene}
_ACTIONS = {
    "demo": _demo,
    "snowfall": _snowfall,
    "render": _render,
    "compute": _compute,
    "compare": _compare,
    "bake": _bake,
}
