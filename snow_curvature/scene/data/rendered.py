"""The scene as a render evaluates it: with the render's visibility, modifiers and subdivision levels."""

from collections.abc import Callable
from typing import Any, TypeVar

import bpy

from .scratch import Scratch, scratch_scene

T = TypeVar("T")

# What modifiers and simulations read from their scene.
_SCENE_SETTINGS = ("frame_start", "frame_end", "frame_current", "frame_subframe", "camera", "gravity", "use_gravity")
_RENDER_SETTINGS = (
    *("fps", "fps_base", "frame_map_old", "frame_map_new"),
    *("use_simplify", "simplify_subdivision", "simplify_subdivision_render"),
)


def as_rendered(
    context: bpy.types.Context,
    objects: list[bpy.types.Object],
    read: Callable[[bpy.types.Depsgraph], T],
    with_others: bool = False,
) -> T:
    """Call `read` with a render's depsgraph, which is gone afterwards, and return its result.

    `objects` are evaluated even if renders leave them out. The depsgraph lists instances only if `with_others` is set.
    """
    if bpy.app.is_job_running("RENDER") or bpy.app.is_job_running("OBJECT_BAKE"):
        raise RuntimeError("Wait for the render to finish")
    outcome: dict[str, Any] = {}

    class ReadingEngine(bpy.types.RenderEngine):
        """An engine whose bake calls `read`, since only an engine gets a render's depsgraph.

        A bake, unlike a render, spares Render Result and render handlers.
        """

        bl_idname = "SNOW_CURVATURE_READER"
        bl_label = "Snow Curvature"

        def bake(self, depsgraph: Any, _object: Any, _kind: str, _filter: int, _width: int, _height: int) -> None:
            try:
                outcome["result"] = read(depsgraph)
            except BaseException as error:
                outcome["error"] = error

    bpy.utils.register_class(ReadingEngine)
    try:
        with scratch_scene() as scratch:
            scene, source = scratch.scene, context.scene
            copy_timing(source, scene)
            scene.render.engine = ReadingEngine.bl_idname
            # Hidden, or the operator would also evaluate it all for a viewport, which writes back to the objects.
            holder = scratch.own(bpy.data.collections.new("Snow Curvature"))
            holder.hide_viewport = True
            scene.collection.children.link(holder)
            holder.objects.link(_depending_on(scratch, objects))
            if with_others:
                _link_contents(holder, scene.view_layers[0], source, context.view_layer)
            with scratch.as_context(_bait(scratch)):
                bpy.ops.object.bake(type="EMIT", target="VERTEX_COLORS")
    finally:
        bpy.utils.unregister_class(ReadingEngine)
    if "error" in outcome:
        raise outcome.pop("error")
    if "result" not in outcome:
        raise RuntimeError("Blender could not evaluate the scene for a render")
    return outcome["result"]


def copy_timing(source: bpy.types.Scene, target: bpy.types.Scene) -> None:
    """Give a scratch scene all that modifiers, drivers and simulations read from the scene that is evaluated."""
    for name in _SCENE_SETTINGS:
        setattr(target, name, getattr(source, name))
    for name in _RENDER_SETTINGS:
        setattr(target.render, name, getattr(source.render, name))
    for key, value in source.items():
        if isinstance(value, int | float):
            target[key] = value


def differs_in_renders(modifier: bpy.types.Modifier, scene: bpy.types.Scene) -> bool:
    """Return whether the modifier may give other faces in a render than in the viewport."""
    if modifier.show_viewport != modifier.show_render or modifier.type in ("NODES", "SCREW", "OCEAN"):
        return True
    return hasattr(modifier, "render_levels") and (
        modifier.levels != modifier.render_levels or scene.render.use_simplify
    )


def _bait(scratch: Scratch) -> bpy.types.Object:
    """Return a new triangle with a color attribute in the scratch scene, since the bake operator needs a target."""
    bait = scratch.add("Snow Curvature", bpy.data.meshes.new("Snow Curvature"))
    bait.data.from_pydata([(0, 0, 0), (1, 0, 0), (0, 1, 0)], [], [(0, 1, 2)])
    bait.data.color_attributes.active_color = bait.data.color_attributes.new("Color", "FLOAT_COLOR", "POINT")
    return bait


def is_bait(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> bool:
    return item == depsgraph.scene.original.collection.objects[0]


def _depending_on(scratch: Scratch, objects: list[bpy.types.Object]) -> bpy.types.Object:
    """Return a new object without faces whose modifiers depend on `objects`, so that Blender evaluates them."""
    anchor = scratch.own(bpy.data.objects.new("Snow Curvature", scratch.own(bpy.data.meshes.new("Snow Curvature"))))
    for item in objects:
        anchor.modifiers.new(str(item.session_uid), "DATA_TRANSFER").object = item  # with no layers, it does nothing
    return anchor


def _link_contents(
    holder: bpy.types.Collection, ours: bpy.types.ViewLayer, scene: bpy.types.Scene, layer: bpy.types.ViewLayer
) -> None:
    """Link the contents of the scene and its background scenes into `holder`, excluding what `layer` excludes."""
    for item in set(scene.collection.objects) - set(holder.objects):
        holder.objects.link(item)
    for model in layer.layer_collection.children:
        if model.collection not in holder.children.values():
            holder.children.link(model.collection)
            ours.update()  # makes its layer collection
            _exclude_alike(ours.layer_collection.children[0].children[-1], model)
    if behind := scene.background_set:
        _link_contents(holder, ours, behind, behind.view_layers[0])


def _exclude_alike(layer: bpy.types.LayerCollection, model: bpy.types.LayerCollection) -> None:
    if layer.exclude != model.exclude:
        layer.exclude = model.exclude
    for child, child_model in zip(layer.children, model.children, strict=True):
        _exclude_alike(child, child_model)
