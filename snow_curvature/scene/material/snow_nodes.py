"""The snow's node groups. They are plain shader nodes that read attributes, so they render without the add-on."""

from functools import cached_property
from typing import Any

import bpy
import numpy as np

from ...lighting.models import MODELS
from ...lighting.models.light import diffuse_light, model_curvature, snow_radiance, switched
from ...lighting.models.model import UP, Model, Point
from ...lighting.settings import LOOK_SETTINGS
from .nodes import NodeMath, Value

# The attributes on the mesh, and the properties on the object, that the groups read.
CURVATURE, NORMAL, SEEN_NORMAL, COVER = "curvature_smoothed", "snow_normal", "snow_seen_normal", "snow_cover"
# A mesh with creases has them per face corner too.
AT_CORNERS = {
    CURVATURE: "snow_corner_curvature",
    NORMAL: "snow_corner_normal",
    SEEN_NORMAL: "snow_corner_seen_normal",
    COVER: "snow_corner_cover",
}
SCALE_PROPERTY, SIZE_PROPERTY = "snow_curvature_scale", "snow_curvature_size"
KIND_PROPERTY, VERSION_PROPERTY = "snow_curvature_kind", "snow_curvature_version"
_VERSION = 2  # older groups stay with the materials that use them


def socket_name(setting_name: str) -> str:
    return setting_name.replace("_", " ").title()


def _kind(form: str, model: str) -> str:
    return "Lit" if form == "LIT" else f"Exact {socket_name(model)}"


def is_group_for(group: bpy.types.NodeTree | None, form: str, model: str) -> bool:
    return group is not None and group.get(KIND_PROPERTY) == _kind(form, model)


def snow_group(form: str, model: str) -> bpy.types.NodeTree:
    """Built on first use. `form` is LIT, or EXACT for one of the models."""
    kind = _kind(form, model)
    for group in bpy.data.node_groups:
        if is_group_for(group, form, model) and group.get(VERSION_PROPERTY) == _VERSION and not group.library:
            return group
    group = bpy.data.node_groups.new(f"Snow {kind}", "ShaderNodeTree")
    group[KIND_PROPERTY], group[VERSION_PROPERTY] = kind, _VERSION
    group.interface.new_socket("Shader", in_out="OUTPUT", socket_type="NodeSocketShader")
    group.interface.new_socket("Coverage", in_out="OUTPUT", socket_type="NodeSocketFloat")
    m = NodeMath(group)
    c = _Inputs(m)
    with m.frame("Surface"):
        point, size = _point(m, c)
    shader = _lit(m, c, point, size) if form == "LIT" else _exact(m, c, point, MODELS[model])
    with m.frame("Coverage"):
        coverage = _coverage(m, c, point, size)
    output = group.nodes.new("NodeGroupOutput")
    m.connect(shader, output.inputs["Shader"])
    m.connect(coverage, output.inputs["Coverage"])
    m.arrange()
    return group


class _Inputs:
    """The settings as group inputs, each added when a formula first reads it."""

    def __init__(self, m: NodeMath) -> None:
        self._m = m
        self._node = m.tree.nodes.new("NodeGroupInput")

    def __getattr__(self, name: str) -> Any:
        setting, label = LOOK_SETTINGS[name], socket_name(name)
        if label not in self._node.outputs:
            is_color = setting.kind == "color"
            kind = "NodeSocketColor" if is_color else "NodeSocketFloat"
            socket = self._m.tree.interface.new_socket(label, description=setting.description, socket_type=kind)
            socket.default_value = (*setting.default, 1.0) if is_color else float(setting.default)
            if not is_color:
                socket.min_value, socket.max_value = setting.low, setting.high
        return Value(self._m, self._node.outputs[label])

    @cached_property
    def sun_direction(self) -> Value:
        m, level = self._m, self._m.apply("COSINE", self.sun_elevation)
        east, north = (level * m.apply(function, self.sun_azimuth) for function in ("SINE", "COSINE"))
        return m.output("CombineXYZ", 0, {0: east, 1: north, 2: m.apply("SINE", self.sun_elevation)}, hide=True)

    @property
    def sunlight(self) -> Value:
        risen = self._m.minimum(self._m.maximum(self.sun_elevation * float(np.degrees(1)), 0.0), 1.0)
        return self.sun_color * (self.sun_strength * risen)

    @property
    def skylight(self) -> Value:
        return self.sky_color * self.sky_strength


def _point(m: NodeMath, c: Any) -> tuple[Point, Value]:
    def stored(name: str, socket: Any = 2, owner: str = "GEOMETRY") -> Value:
        return m.output("Attribute", socket, attribute_name=name, attribute_type=owner)

    corner_normal = stored(AT_CORNERS[NORMAL], "Vector")
    has_corners = m.dot(corner_normal, corner_normal) > 0.01

    def measured(name: str, socket: Any = 2) -> Value:
        at_corners = corner_normal if name == NORMAL else stored(AT_CORNERS[name], socket)
        return has_corners * at_corners + (1.0 - has_corners) * stored(name, socket)

    def in_world(name: str, kind: str) -> Value:
        spaces = {"convert_from": "OBJECT", "convert_to": "WORLD"}
        return m.output("VectorTransform", 0, {0: measured(name, "Vector")}, vector_type=kind, **spaces)

    geometry = m.node("NewGeometry")
    own_normal, to_eye = Value(m, geometry.outputs["Normal"]), Value(m, geometry.outputs["Incoming"])
    normal = in_world(NORMAL, "NORMAL")
    side = 1.0 - 2.0 * (m.dot(normal, own_normal) < 0.0)
    # On a mesh without the attributes, the surface's own normal is what is left.
    normal = m.normalize(side * normal + 1e-4 * own_normal)
    scale = c.scale + c.auto_scale * (stored(SCALE_PROPERTY, owner="OBJECT") - c.scale)
    k = side * model_curvature(m, c, measured(CURVATURE), scale)
    point = Point(normal, to_eye, k, cover=measured(COVER), seen_normal=side * in_world(SEEN_NORMAL, "VECTOR"))
    return point, stored(SIZE_PROPERTY, owner="OBJECT")


def _exact(m: NodeMath, c: Any, point: Point, model: Model) -> Value:
    with m.frame("Sun and Sky"):
        _ = c.sun_direction, c.sunlight, c.skylight
    with m.frame("Model"):
        terms = model.terms(m, c, point)
        terms = switched(c, terms) if model.is_snow else terms
    with m.frame("Light"):
        light = (snow_radiance if model.is_snow or model.has_highlight else diffuse_light)(m, c, point, terms)
        return m.output("Emission", 0, {"Color": light})


def _anchored_position(m: NodeMath) -> Value:
    """In the object's axes at the world's scale."""
    scale = m.output("Attribute", "Vector", attribute_name="scale", attribute_type="OBJECT")
    return m.output("TexCoord", "Object") * scale


def _lit(m: NodeMath, c: Any, point: Point, size: Value) -> Value:
    with m.frame("Tint and Translucency"):
        hollow, ridge = m.maximum(point.k, 0.0), m.minimum(point.k, 0.0)
        # Light that has rattled around in a hollow has lost some red.
        color = c.albedo * (1.0 - 0.35 * m.minimum(hollow, 1.3) * (1.0 - c.glow_color))
        thin = 1.0 - m.exp(-(ridge * ridge))
        through = m.minimum(c.wrap + c.translucency * thin, 1.0) * c.use_subsurface
    with m.frame("Grain and Ripples"):
        place = _anchored_position(m)
        grain_size = m.maximum(c.grain_size, size * 0.0004)
        shape = {"Vector": place, "Scale": 0.08 / grain_size, "Detail": 4.0, "Roughness": 0.62}
        height = m.output("TexNoise", 0, shape) * (c.grain * grain_size * 5.0)
        bend = m.output("TexNoise", 0, {"Vector": place, "Scale": 0.14 / c.ripple_size, "Detail": 1.0})
        patches = m.output("TexNoise", 0, {"Vector": place, "Scale": 0.05 / c.ripple_size, "Detail": 1.0})
        wind = m.output("CombineXYZ", 0, {0: m.apply("SINE", c.wind_direction), 1: m.apply("COSINE", c.wind_direction)})
        wave = m.apply("SINE", (m.dot(place, wind) / c.ripple_size + 2.0 * bend + 5.0 * patches) * (2 * np.pi))
        where = m.smoothstep(0.45, 0.7, patches) * m.smoothstep(0.88, 0.99, m.dot(point.normal, UP))
        height = (height + wave * where * (0.04 * c.ripples * c.ripple_size)) * c.relief
        bumped = m.output("Bump", 0, {"Height": height, "Distance": 1.0, "Normal": point.normal})
    with m.frame("Sparkle"):
        cells = m.node("TexVoronoi", {"Vector": place, "Scale": 0.3 / (grain_size * c.glitter_size)})
        chance = Value(m, cells.outputs["Color"])
        facing = m.normalize(point.normal + 2.4 * (chance - 0.5))
        is_crystal = (Value(m, cells.outputs["Distance"]) < 0.6 * m.sqrt(c.glitter_amount)) * c.glitter
        mirror = {"Color": is_crystal * (0.006 * c.glitter_strength), "Roughness": 0.12, "Normal": facing}
        sparkle = m.output("BsdfAnisotropic", 0, mirror)
    with m.frame("Snow"):
        inputs = {
            "Base Color": color,
            "Roughness": 0.6,
            "IOR": 1.31,
            "Specular IOR Level": m.minimum(6.0 * c.specular, 1.0),
        }
        inputs |= {"Normal": bumped, "Subsurface Weight": through, "Subsurface Radius": c.glow_color}
        body = m.output("BsdfPrincipled", 0, inputs | {"Subsurface Scale": size * 0.004}, subsurface_method="BURLEY")
        return m.output("AddShader", 0, {0: body, 1: sparkle})


def _coverage(m: NodeMath, c: Any, point: Point, size: Value) -> Value:
    """Snow lies on gentle slopes, and holds on to steeper ones in hollows."""
    slope = m.apply("ARCCOSINE", m.minimum(m.maximum(m.dot(point.normal, UP), -1.0), 1.0))
    shape = {"Vector": _anchored_position(m), "Scale": 70.0 / size, "Detail": 4.0, "Roughness": 0.65}
    ragged = (m.output("TexNoise", 0, shape) - 0.5) * 0.35
    spare = c.coverage_slope + 0.25 * c.coverage_hollows * point.k + ragged - slope
    return m.smoothstep(-c.coverage_softness - 1e-4, c.coverage_softness, spare)
