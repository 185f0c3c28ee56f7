"""The Geometry Nodes group of the flakes. It has no simulation zone, so any frame can be opened directly."""

import math
from typing import Any

import bpy

from ...geometry.flakes.measures import EXPOSURE_SECONDS, HAZY_RATES, extinction, rate_of, visibility
from ...geometry.flakes.options import FLAKES
from ...geometry.steps import Progress, Steps
from ...setting import Setting
from ..nodes.builder import Builder
from ..nodes.node_math import Value
from ..ownership.records import Role, update_record
from ..rollback import created
from . import names
from .camera_nodes import Camera, is_item, scene_value
from .haze_nodes import haze_shells, haze_volume
from .materials import Materials
from .motion_nodes import Flakes, falling

_LEAST_RATE = 0.4  # in mm/h; lighter snow has fewer flakes of these sizes, since smaller ones would not show
_LEE = 2.0  # in metres: how far downwind of a wall no flakes fall
_LEAST_PIXELS = 1.5  # across a card; a smaller flake gets fainter instead, so that it does not flicker
_CARD_OVER_FLAKE = 1.35  # which leaves room for a soft and ragged outline of the same area
_DEPTH_PER_WIDTH, _NARROWEST = 3.0, 0.25  # of a BVH's boxes at a view's tangent of 1, and the least tangent that counts
_FAINTEST = 1e-3  # the opacity below which a flake is left out
_HAZE_WITHIN_CLIP = 0.98  # the share of Clip End that the haze may reach, so that its far side is still drawn
_EEVEE, _WORKBENCH = 0, 1  # their numbers among the render engines


def new_group(shelter: bpy.types.NodeTree, materials: Materials) -> Steps[bpy.types.NodeTree]:
    """Return a new group that makes the flakes. `shelter` is a group that gives the scene's surfaces."""
    tree = created(bpy.data.node_groups, bpy.data.node_groups.new(names.PART, "GeometryNodeTree"))
    yield from _build(m := Builder(tree), shelter, materials)
    m.arrange()
    tree.description = "Fill the camera's view with falling snow"
    update_record(tree, role=Role.NODE_GROUP, part=names.PART, version=names.VERSION)
    yield Progress("Building the nodes", 0.95)
    return tree


def _input(m: Builder, setting: Setting) -> Any:
    kind, cast = ("Int", int) if setting.kind == "whole" else ("Float", float)
    limits = {"min_value": cast(setting.low), "max_value": cast(setting.high), "default_value": setting.default}
    subtype = {"subtype": "FACTOR"} if setting.kind == "factor" else {}
    return m.takes(setting.label, kind, description=setting.tooltip, force_non_field=True, **limits, **subtype)


def _build(m: Builder, shelter: bpy.types.NodeTree, materials: Materials) -> Steps[None]:
    m.takes("Geometry", "Geometry")
    given = {setting.name: _input(m, setting) for setting in FLAKES}
    wind_from = m.takes(names.WIND_FROM, "Float", force_non_field=True, hide_in_modifier=True)
    with m.frame("The scene and its camera"):
        own = m.outputs("ObjectInfo", {"Object": m.output("SelfObject")})
        to_object = m.output("InvertMatrix", 0, {0: own["Transform"]})
        camera, is_render = Camera(m, own), 1.0 - m.output("IsViewport")
        engine = scene_value(m, "render.engine")
        has_blur = scene_value(m, "render.use_motion_blur") * is_render * (1.0 - is_item(engine, _WORKBENCH))
        streak_seconds = EXPOSURE_SECONDS * (1.0 - has_blur)
        # EEVEE blurs a mesh only if it has the same vertices throughout the shutter's time. Cycles reads velocities.
        may_drop = 1.0 - has_blur * is_item(engine, _EEVEE)
        intensity = m.clamp(given["intensity"], 0.0, 1.0)
        rate = m.maximum(rate_of(intensity), _LEAST_RATE)
        wind = m.vector(m.apply("SINE", wind_from), m.apply("COSINE", wind_from), 0.0) * -given["wind_speed"]
        density = extinction(rate) * m.smoothstep(*HAZY_RATES, rate) * given["haze"] * camera.unit * camera.exists

    flakes = yield from falling(m, camera, rate, intensity, wind, given["seed"], may_drop)
    with m.frame("None under a roof, or close behind a wall"):
        surfaces = m.output("RealizeInstances", 0, {0: m.call(lambda: shelter)[0]})
        surfaces = _transformed_mesh(m, m.output("SeparateComponents", "Mesh", {0: surfaces}), own["Transform"])
        flakes = _in_the_open(m, flakes, surfaces, wind, camera, may_drop)
    yield Progress("Building the nodes", 0.6)
    with m.frame("A card for each, which faces the camera"):
        cards = _cards(m, flakes._replace(size=flakes.size * given["size"]), camera, streak_seconds, density, to_object)
        cards = m.output("SetMaterial", 0, {0: _transformed_mesh(m, cards, to_object), "Material": materials.flake})
        is_traced = is_render * (engine > _WORKBENCH + 0.5)
        cards = m.switch(is_traced, _in_own_bvh(m, cards, _ray_space(m, camera, has_blur)), cards)
    yield Progress("Building the nodes", 0.8)
    with m.frame("Haze, in renders"):
        farthest = m.minimum(visibility(rate), _HAZE_WITHIN_CLIP * camera.clip_end) / camera.unit
        eye = camera.eye / camera.unit
        haze = m.switch(
            is_item(engine, _EEVEE),
            haze_shells(m, eye, farthest, density, to_object, materials.shell),
            haze_volume(m, eye, farthest, density, to_object, materials.volume),
        )
        is_hazy = (density > 0.0) * is_render * (1.0 - is_item(engine, _WORKBENCH)) * (1.0 - camera.is_ortho)
        placed = m.switch(is_hazy, m.joined(haze, cards), cards)
        m.gives("Geometry", m.output("Switch", 0, {"Switch": intensity > 0.0, "True": placed}, input_type="GEOMETRY"))


def _transformed_mesh(m: Builder, mesh: Value, matrix: Value) -> Value:
    return m.moved(mesh, m.output("TransformPoint", 0, {0: m.field("InputPosition"), 1: matrix}))


def _ray_space(m: Builder, camera: Camera, has_blur: Value) -> Value:
    """Return a space in which the view is short. A BVH that is built there has long boxes, and a ray crosses fewer.

    With motion blur it is the object's own, since a space that turns with the camera would smear the flakes.
    """
    depth = m.maximum(_DEPTH_PER_WIDTH / m.maximum(m.maximum(*camera.tangents), _NARROWEST), 1.0)
    turned = m.output("CombineTransform", 0, {"Rotation": camera.rotation, "Scale": m.vector(1.0, 1.0, depth)})
    inputs = {"Switch": has_blur, "True": m.output("CombineTransform"), "False": turned}
    return m.output("Switch", 0, inputs, input_type="MATRIX")


def _in_own_bvh(m: Builder, mesh: Value, space: Value) -> Value:
    """Return the mesh as an instance in this space, with a second one that is too small to see.

    Cycles merges a mesh that is used once into the scene's BVH, where it also slows the rays that cannot see it.
    """
    to_space = m.output("InvertMatrix", 0, {0: space})
    velocity = m.attribute(names.VELOCITY)
    mesh = m.store(_transformed_mesh(m, mesh, to_space), names.VELOCITY, m.transformed(velocity, to_space))
    inputs = {"Points": m.output("Points", 0, {"Count": 2}), "Instance": mesh, "Scale": (1e-6, 1e-6, 1e-6)}
    pair = m.output("InstanceOnPoints", 0, inputs)
    return m.output("SetInstanceTransform", 0, {0: pair, "Selection": m.field("InputIndex") < 0.5, "Transform": space})


def _in_the_open(m: Builder, flakes: Flakes, surfaces: Value, wind: Value, camera: Camera, may_drop: Value) -> Flakes:
    """Return the flakes without those that a surface hides from above, or from close by upwind."""

    def is_clear(direction: Any, length: Any) -> Any:
        rays = {"Source Position": m.field("InputPosition") / camera.unit, "Ray Direction": direction}
        inputs = {"Target Geometry": surfaces, "Ray Length": length * (flakes.opacity > 0.0), **rays}
        return 1.0 - m.output("Raycast", "Is Hit", inputs)

    upwind = (0.0, 0.0, 1.0) - wind
    is_open = is_clear((0, 0, 1), 1e9) * is_clear(m.normalize(upwind), _LEE / camera.unit)
    points, opacity = m.capture(flakes.points, "POINT", opacity=flakes.opacity * is_open)
    return flakes._replace(points=m.without(points, (opacity < _FAINTEST) * may_drop, "POINT"), opacity=opacity)


def _cards(m: Builder, flakes: Flakes, camera: Camera, seconds: Value, density: Value, to_object: Value) -> Value:
    """Return a quad per flake, in the scene's units. Its streak is the way that the flake goes in `seconds`."""
    place = m.field("InputPosition")
    ray = camera.ray_to(place)
    across = m.normalize(m.cross(flakes.velocity, ray))
    along = m.cross(ray, across)
    is_rasterised = scene_value(m, "render.engine") < _WORKBENCH + 0.5  # Cycles samples a small flake well, and faster
    diameter = m.maximum(flakes.size, _LEAST_PIXELS * camera.pixel_at(place) * is_rasterised)
    radius, half_streak = diameter * (0.5 * _CARD_OVER_FLAKE), m.dot(flakes.velocity, along) * (0.5 * seconds)
    # The card is fainter by as much as its area exceeds that of the flake.
    opacity = flakes.opacity * flakes.size**2.0 / (diameter * (diameter + half_streak * (8.0 / math.pi)))
    is_shown = flakes.opacity > _FAINTEST

    count = m.output("AttributeDomainSize", "Point Count", {0: flakes.points}, component="POINTCLOUD")
    square = m.output("MeshGrid", 0, {"Size X": 2.0, "Size Y": 2.0, "Vertices X": 2, "Vertices Y": 2})
    mesh = m.output("DuplicateElements", 0, {0: square, "Amount": count}, domain="FACE")
    number = m.apply("FLOOR", (m.field("InputIndex") + 0.5) / 4.0)

    def of_flake(value: Value) -> Any:
        return m.sample(flakes.points, value, number)

    x, y, _ = m.parts(place)
    stretch = of_flake(half_streak / radius)
    attributes = {
        names.CARD: m.vector(x * (1.0 + stretch), y, stretch),
        names.LOOK: of_flake(m.vector(opacity, flakes.random, flakes.size / (diameter + 2.0 * half_streak))),
        names.FLAKE: of_flake(m.vector(flakes.size / camera.unit, flakes.opacity, density)),
        names.VELOCITY: of_flake(m.transformed(flakes.velocity / camera.unit, to_object)),
    }
    for name, value in attributes.items():
        mesh = m.store(mesh, name, value)
    corner = of_flake(along * ((radius + half_streak) * is_shown)) * x + of_flake(across * (radius * is_shown)) * y
    return m.moved(mesh, (of_flake(place) + corner) / camera.unit)
