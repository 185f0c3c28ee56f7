"""The snow's node groups. They are plain shader nodes that read attributes, so they render without the add-on."""

from dataclasses import replace
from enum import StrEnum
from typing import Any

import bpy

from ...lighting import constants as const
from ...lighting.models import MODELS
from ...lighting.models.light import diffuse_light, model_curvature, snow_radiance, switched
from ...lighting.models.model import Model, Point
from ..modifier.names import LIVE_CURVATURE, LIVE_NORMAL, LIVE_OCCLUSION, LIVE_SEEN_NORMAL, LIVE_SIZE
from ..nodes.node_math import Value
from ..nodes.shader_math import ShaderMath
from ..ownership.records import Role, find_group, part_of, recorded, update_record
from .anchor import anchor_at
from .bedforms import Fallen
from .coverage import coverage
from .dusting import dusting
from .inputs import Inputs, socket_name
from .lit import lit_dusting, lit_snow, plain_snow
from .subgroups import VERSION
from .thin_cover import thin_cover

# The attributes on the mesh, and the properties on the object, that the groups read.
CURVATURE, NORMAL, SEEN_NORMAL, OCCLUSION = "curvature_smoothed", "snow_normal", "snow_seen_normal", "snow_cover"
LIVE = {CURVATURE: LIVE_CURVATURE, NORMAL: LIVE_NORMAL, SEEN_NORMAL: LIVE_SEEN_NORMAL, OCCLUSION: LIVE_OCCLUSION}
SCALE_PROPERTY, SIZE_PROPERTY = "snow_curvature_scale", "snow_curvature_size"
# Fallen snow alone has these: the wind's effect from 0 to 1, and the unit vector to which it blows. That is in the
# piece's own axes, which are the world's when the snow falls, so that ripples turn with it.
WIND, WIND_PROPERTY = "snow_wind", "snow_wind_direction"
PACKED = "snow_packed"  # on any snow with tracks: 0 where it is untouched, and 1 on a print's floor


class Layer(StrEnum):
    """Where a material's snow lies. A group holds only what its layer needs. A mask is an output of this name."""

    WHOLE = ""
    COVERAGE = "Coverage"  # over another shader, by a mask
    THIN_COVER = "Thin Cover"  # the same
    DUSTING = "Dusting"  # in grains, and transparent between them


def group_part(form: str, model: str, layer: Layer = Layer.WHOLE, is_fallen: bool = False) -> str:
    """The name under which the group for these arguments of `snow_group` is recorded."""
    lit = "Lit Fallen" if is_fallen and layer != Layer.DUSTING else "Lit"
    return f"{lit if form == 'LIT' else f'Exact {socket_name(model)}'} {layer}".strip()


def layer_of(node: bpy.types.Node) -> Layer:
    """The layer that a snow node is used as. The groups of earlier releases have the masks of all layers."""
    if part_of(node.node_tree).endswith(Layer.DUSTING):
        return Layer.DUSTING
    linked = {socket.name for socket in node.outputs if socket.is_linked}
    return next((layer for layer in (Layer.COVERAGE, Layer.THIN_COVER) if layer in linked), Layer.WHOLE)


def is_current(node: bpy.types.Node | None) -> bool:
    """Whether the node needs no newer group. Only one of ours in an earlier version does."""
    group = node and node.node_tree
    return not part_of(group) or recorded(group, "version") == VERSION


def snow_group(form: str, model: str, layer: Layer = Layer.WHOLE, is_fallen: bool = False) -> bpy.types.NodeTree:
    """The snow's node group, built on first use. `form` is LIT, or EXACT for one of the models.

    With `is_fallen`, the lit form has bedforms in place of its ripples.
    """
    part = group_part(form, model, layer, is_fallen)
    if group := find_group(part, VERSION):
        return group
    group = bpy.data.node_groups.new(f"Snow {part}", "ShaderNodeTree")
    m = ShaderMath(group)
    sockets = {name: value.socket for name, value in _outputs(m, form, model, layer, is_fallen).items()}
    output = group.nodes.new("NodeGroupOutput")
    for name, socket in sockets.items():
        kind = "NodeSocketShader" if socket.type == "SHADER" else "NodeSocketFloat"
        group.interface.new_socket(name, in_out="OUTPUT", socket_type=kind)
        group.links.new(socket, output.inputs[name])
    m.arrange()
    update_record(group, role=Role.NODE_GROUP, part=part, version=VERSION)
    return group


def _outputs(m: ShaderMath, form: str, model: str, layer: Layer, is_fallen: bool) -> dict[str, Value]:
    c = Inputs(m)
    with m.frame("Surface"):
        first_size = m.maximum(m.attribute(SIZE_PROPERTY, owner="OBJECT"), 1e-10)
        depth = first_size / const.SIZE_IN_DEPTHS
    if form == "LIT" and layer == Layer.DUSTING:
        return {"Shader": _lit_dusting(m, c, depth)}
    with m.frame("Curvature"):
        point, size = _point(m, c, first_size, is_exact=form != "LIT")
    with m.frame("Tracks"):
        packing = m.clamp(m.attribute(PACKED), 0.0, 1.0)
        point = _in_print(m, point, packing, is_exact=form != "LIT")
    if form == "LIT":
        with m.frame("Pixel"):
            anchor, fallen = anchor_at(m, c, point), _fallen(m, depth) if is_fallen else None
        shader = lit_snow(m, c, point, anchor, size, fallen, 1.0 - packing)
    else:
        shader = _exact(m, c, point, MODELS[model])
    if layer == Layer.WHOLE:
        return {"Shader": shader}
    with m.frame(layer):
        if layer == Layer.COVERAGE:
            k = _point(m, c, first_size, is_exact=True)[0].k
            return {"Shader": shader, layer: coverage(m, c, point.normal, k, size)}
        if layer == Layer.THIN_COVER:
            mask, rock = thin_cover(m, c, point.normal, first_size)
            return {"Shader": shader, layer: mask, "Rock": rock}
        footprint = anchor_at(m, c, point).footprint(const.DUSTING_ELONGATION)
        # The exact form has no cheaper shader for bounced rays.
        return {"Shader": dusting(m, c, shader, shader, footprint, depth)}


def _fallen(m: ShaderMath, depth: Value) -> Fallen:
    return Fallen(depth, m.attribute(WIND_PROPERTY, "Vector", "OBJECT"), m.attribute(WIND))


def _lit_dusting(m: ShaderMath, c: Any, depth: Value) -> Value:
    """Return the lit form's shader for a dusting, which is not measured and so has no curvature."""
    with m.frame("Pixel"):
        point = Point(m.shared("NewGeometry", "Normal"), m.shared("NewGeometry", "Incoming"), 0.0)
        anchor = anchor_at(m, c, point)
    grains = lit_dusting(m, c, point, anchor)
    with m.frame(Layer.DUSTING):
        return dusting(m, c, grains, plain_snow(m, c), anchor.footprint(const.DUSTING_ELONGATION), depth)


def _point(m: ShaderMath, c: Any, first_size: Value, is_exact: bool) -> tuple[Point, Value]:
    """Return the shaded point and the object's size.

    They come from the modifier, or else from what is stored on the mesh, or else from the surface alone.
    """
    live_size = m.attribute(LIVE_SIZE)
    is_stored = live_size < 1e-30
    size = live_size + is_stored * first_size

    def measured(name: str, socket: Any = 2) -> Value:
        return m.attribute(LIVE[name], socket) + is_stored * m.attribute(name, socket)

    own_normal, to_eye, back = (m.shared("NewGeometry", name) for name in ("Normal", "Incoming", "Backfacing"))
    normal = m.normalize(m.between_spaces(m.attribute(LIVE[NORMAL], "Vector"), "OBJECT", "WORLD"))
    side = 1.0 - 2.0 * (m.dot(normal, own_normal) < 1e-4 * back)
    normal = m.normalize(side * normal + 1e-4 * own_normal)
    scale = m.attribute(SCALE_PROPERTY, owner="OBJECT") * (size / first_size) * c.auto_scale
    scale = scale + c.scale * (1.0 - c.auto_scale)
    if not is_exact:  # the lit form limits k more cheaply
        return Point(normal, to_eye, side * measured(CURVATURE) * (scale * -c.curvature_strength)), size
    k = side * model_curvature(m, c, measured(CURVATURE), scale)
    seen = side * m.between_spaces(measured(SEEN_NORMAL, "Vector"), "OBJECT", "WORLD")
    return Point(normal, to_eye, k, occlusion=measured(OCCLUSION), seen_normal=seen), size


def _in_print(m: ShaderMath, point: Point, packing: Value, is_exact: bool) -> Point:
    """Light packed snow as a hollow, as `shaders/common/mesh_point.glsl` does. The lit form needs only k."""
    share = m.minimum(packing / const.PRINT_FROM_PACKING, 1.0)
    point = replace(point, k=share * m.maximum(const.PRINT_K - point.k, 0.0) + point.k)
    if not is_exact:
        return point
    return replace(
        point,
        occlusion=share * m.maximum(const.PRINT_OCCLUSION - point.occlusion, 0.0) + point.occlusion,
        seen_normal=point.seen_normal * (share * (const.PRINT_SEEN - 1.0) + 1.0),
    )


def _exact(m: ShaderMath, c: Any, point: Point, model: Model) -> Value:
    c = c.in_rec709()
    with m.frame("Sun and Sky"):
        _ = c.sun_direction, c.sunlight, c.skylight
    with m.frame("Model"):
        terms = model.terms(m, c, point)
        terms = switched(c, terms) if model.is_snow else terms
    with m.frame("Light"):
        light = (snow_radiance if model.is_snow or model.has_highlight else diffuse_light)(m, c, point, terms)
        return m.output("Emission", 0, {"Color": c.to_scene_linear(light)})
