"""The snow's node groups. They are plain shader nodes that read attributes, so they render without the add-on."""

from typing import Any

import bpy

from ...lighting import constants as const
from ...lighting.models import MODELS
from ...lighting.models.light import diffuse_light, model_curvature, snow_radiance, switched
from ...lighting.models.model import UP, Model, Point
from ..modifier.names import LIVE_CURVATURE, LIVE_NORMAL, LIVE_OCCLUSION, LIVE_SEEN_NORMAL, LIVE_SIZE
from ..nodes.node_math import NodeMath, Value
from ..ownership.records import Role, find_group, part_of, recorded, update_record
from .bedforms import Fallen
from .dusting import dusting_opacity, meets_dusting
from .inputs import Inputs, socket_name
from .lit import anchored_position, lit_snow, pixel_footprint
from .subgroups import VERSION
from .thin_cover import thin_cover

# The attributes on the mesh, and the properties on the object, that the groups read.
CURVATURE, NORMAL, SEEN_NORMAL, OCCLUSION = "curvature_smoothed", "snow_normal", "snow_seen_normal", "snow_cover"
LIVE = {CURVATURE: LIVE_CURVATURE, NORMAL: LIVE_NORMAL, SEEN_NORMAL: LIVE_SEEN_NORMAL, OCCLUSION: LIVE_OCCLUSION}
SCALE_PROPERTY, SIZE_PROPERTY = "snow_curvature_scale", "snow_curvature_size"
# Fallen snow alone has these: the wind's effect from 0 to 1, and the unit vector to which it blows. That is in the
# piece's own axes, which are the world's when the snow falls, so that ripples turn with it.
WIND, WIND_PROPERTY = "snow_wind", "snow_wind_direction"


def group_part(form: str, model: str) -> str:
    """The name under which the group of this form and model is recorded."""
    return "Lit" if form == "LIT" else f"Exact {socket_name(model)}"


def is_current(node: bpy.types.Node | None) -> bool:
    """False for a node whose group is ours, but of an earlier version."""
    group = node and node.node_tree
    return not part_of(group) or recorded(group, "version") == VERSION


def snow_group(form: str, model: str) -> bpy.types.NodeTree:
    """The snow's node group, built on first use. `form` is LIT, or EXACT for one of the models."""
    part = group_part(form, model)
    if group := find_group(part, VERSION):
        return group
    group = bpy.data.node_groups.new(f"Snow {part}", "ShaderNodeTree")
    update_record(group, role=Role.NODE_GROUP, part=part, version=VERSION)
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    group.interface.new_socket("Coverage", in_out="OUTPUT", socket_type="NodeSocketFloat")
    group.interface.new_socket("Thin Cover", in_out="OUTPUT", socket_type="NodeSocketFloat")
    group.interface.new_socket("Rock", in_out="OUTPUT", socket_type="NodeSocketShader")
    group.interface.new_socket("Dusting", in_out="OUTPUT", socket_type="NodeSocketFloat")
    group.interface.new_socket("Meets Dusting", in_out="OUTPUT", socket_type="NodeSocketFloat")
    m = NodeMath(group)
    c = Inputs(m)
    with m.frame("Surface"):
        point, size = _point(m, c)
        first_size = m.maximum(m.output("Attribute", 2, attribute_name=SIZE_PROPERTY, attribute_type="OBJECT"), 1e-10)
        heading = m.output("Attribute", "Vector", attribute_name=WIND_PROPERTY, attribute_type="OBJECT")
        fallen = Fallen(first_size / const.SIZE_IN_DEPTHS, heading, m.output("Attribute", 2, attribute_name=WIND))
    shader = lit_snow(m, c, point, size, fallen) if form == "LIT" else _exact(m, c, point, MODELS[model])
    with m.frame("Coverage"):
        coverage = _coverage(m, c, point, size)
    with m.frame("Thin Cover"):
        thin, rock = thin_cover(m, c, point.normal, first_size)
    with m.frame("Dusting"):
        narrow, long = pixel_footprint(m, c, point)
        footprint = narrow + const.DUSTING_ELONGATION * (long - narrow)
        dusting, is_met = dusting_opacity(m, footprint / fallen.depth), meets_dusting(m, fallen.depth)
    output = group.nodes.new("NodeGroupOutput")
    m.connect(is_met, output.inputs["Meets Dusting"])
    m.connect(dusting, output.inputs["Dusting"])
    m.connect(thin, output.inputs["Thin Cover"])
    m.connect(rock, output.inputs["Rock"])
    m.connect(shader, output.inputs["Shader"])
    m.connect(coverage, output.inputs["Coverage"])
    m.arrange()
    return group


def _point(m: NodeMath, c: Any) -> tuple[Point, Value]:
    """From the modifier. Without it, from what is stored on the mesh, and else from the surface alone."""

    def stored(name: str, socket: Any = 2, owner: str = "GEOMETRY") -> Value:
        return m.output("Attribute", socket, attribute_name=name, attribute_type=owner)

    live_size, first_size = stored(LIVE_SIZE), m.maximum(stored(SIZE_PROPERTY, owner="OBJECT"), 1e-20)
    is_live = live_size > 0.0
    size = live_size + (1.0 - is_live) * first_size

    def measured(name: str, socket: Any = 2) -> Value:
        return stored(LIVE[name], socket) + (1.0 - is_live) * stored(name, socket)

    def in_world(vector: Value) -> Value:
        return m.output(
            "VectorTransform", 0, {0: vector}, vector_type="VECTOR", convert_from="OBJECT", convert_to="WORLD"
        )

    geometry = m.node("NewGeometry")
    own_normal, to_eye, back = (Value(m, geometry.outputs[name]) for name in ("Normal", "Incoming", "Backfacing"))
    normal = m.normalize(in_world(stored(LIVE[NORMAL], "Vector")))
    side = 1.0 - 2.0 * (m.dot(normal, own_normal) - 1e-4 * back < 0.0)
    normal = m.normalize(side * normal + 1e-4 * own_normal)
    scale = c.scale + c.auto_scale * (stored(SCALE_PROPERTY, owner="OBJECT") * size / first_size - c.scale)
    k = side * model_curvature(m, c, measured(CURVATURE), scale)
    seen = side * in_world(measured(SEEN_NORMAL, "Vector"))
    return Point(normal, to_eye, k, occlusion=measured(OCCLUSION), seen_normal=seen), size


def _exact(m: NodeMath, c: Any, point: Point, model: Model) -> Value:
    c = c.in_rec709()
    with m.frame("Sun and Sky"):
        _ = c.sun_direction, c.sunlight, c.skylight
    with m.frame("Model"):
        terms = model.terms(m, c, point)
        terms = switched(c, terms) if model.is_snow else terms
    with m.frame("Light"):
        light = (snow_radiance if model.is_snow or model.has_highlight else diffuse_light)(m, c, point, terms)
        return m.output("Emission", 0, {"Color": c.to_scene_linear(light)})


def _coverage(m: NodeMath, c: Any, point: Point, size: Value) -> Value:
    """Snow lies on gentle slopes, and holds on to steeper ones in hollows."""
    slope = m.apply("ARCCOSINE", m.minimum(m.maximum(m.dot(point.normal, UP), -1.0), 1.0))
    shape = {"Vector": anchored_position(m), "Scale": 70.0 / size, "Detail": 4.0, "Roughness": 0.65}
    ragged = (m.output("TexNoise", 0, shape) - 0.5) * 0.35
    # Ridges shed only what is nearly too steep already, or the ribs of a roof would be bare.
    spare = c.coverage_slope + m.maximum(0.25 * c.coverage_hollows * point.k + ragged, -0.12 * c.coverage_slope) - slope
    return m.smoothstep(-c.coverage_softness - 1e-4, c.coverage_softness, spare)
