"""Which program draws a mesh: lit at its pixels, lit at its vertices, as data, or into the G-buffer."""

from dataclasses import replace
from enum import Flag, auto

from ...lighting.fields.fields import Fields
from ...lighting.settings.conditions import CURVATURE_VIEWS, NORMAL_VIEWS, SCALAR_VIEWS, SCREEN_VIEWS
from ..gpu.corners import Layout
from ..gpu.programs import Declarations, Program
from ..variant_key import VariantKey, switches

# Blender warns if its rough count of push constants passes 128 bytes, as it does when they truly end at 124.
PLACEMENT: Declarations = (("MAT4", "placement"), ("MAT3", "normal_matrix"))
FIELD_SCALES: Declarations = (("VEC2", "field_scales"),)
SURFACE_INPUTS: Declarations = (("VEC3", "position"), ("VEC4", "normal_curvature"))
_LAYOUT_INPUTS: dict[Layout, Declarations] = {
    Layout.UV: (("VEC2", "uv"),),
    Layout.FLAT: (("VEC3", "centre"), ("VEC3", "side_1"), ("VEC3", "side_2")),
}


class Columns(Flag):
    """The vertex inputs that a mesh has. They may lag behind a change of settings while a big mesh is measured."""

    NORMAL_CURVATURE = auto()  # all snow has this
    SURROUNDINGS = auto()
    LIFT = auto()
    SMOOTH_NORMAL = auto()
    DATA = auto()
    EDGE_VALUES = auto()
    CURVATURES = auto()  # H and K in place of the data, where creases add to them
    CREASE_PLACE = auto()

    @classmethod
    def of(cls, fields: Fields | None) -> "Columns":
        if fields is None:
            return cls(0)
        return cls(sum(cls[name.upper()].value for name in fields.columns)) | cls(
            cls.EDGE_VALUES.value * (fields.edge_values is not None)
        )


def layout_for(variant: VariantKey, columns: Columns) -> Layout:
    """Return the vertex layout in which this variant draws a mesh with these inputs."""
    if Columns.NORMAL_CURVATURE not in columns or variant.view in NORMAL_VIEWS + SCREEN_VIEWS:
        return Layout.SHARED
    if variant.features.uv_normal_map:
        return Layout.UV
    if variant.model:
        return {"FLAT": Layout.FLAT, "VERTEX_FLAT": Layout.LIT_CELLS}.get(variant.shading, Layout.SHARED)
    if Columns.DATA not in columns:
        return Layout.SHARED
    blended = Layout.EDGE_BLEND if Columns.EDGE_VALUES in columns else Layout.SHARED
    return {"INTERPOLATED": blended, "VERTEX": Layout.VERTEX_CELLS, "EDGE": Layout.EDGE_CELLS}[variant.data_mode]


def mesh_program(variant: VariantKey, columns: Columns, is_instanced: bool) -> Program:
    return _instanced(_uninstanced(variant, columns), is_instanced)


def _instanced(program: Program, is_instanced: bool) -> Program:
    """Return the program for an instance batch if asked. `passes/mesh_vertex.glsl` then passes on each one's number."""
    if is_instanced and program.vertex == "passes/mesh_vertex.glsl":
        program = replace(program, varyings=(*program.varyings, ("FLOAT", "v_instance_high")))
    return program.instanced(is_instanced)


def _uninstanced(variant: VariantKey, columns: Columns) -> Program:
    if Columns.NORMAL_CURVATURE not in columns:
        return _not_snow(variant)
    base = _snow_vertices(variant, columns)
    if variant.model and variant.shading == "PIXEL":
        inputs, varyings = (*base.inputs, ("VEC2", "wind_packing")), (*base.varyings, ("VEC2", "v_wind_packing"))
        base = replace(base, inputs=inputs, varyings=varyings, defines=(*base.defines, "HAS_WIND_PACKING"))
    if variant.is_deferred:
        return _into_gbuffer(base, samplers=switches(slope_map=variant.features.uv_normal_map))
    base = replace(base, defines=(*base.defines, *variant.look_defines), model_source=variant.model_source)
    if variant.model is None:
        return _data(base, variant)
    base = replace(base, defines=(*base.defines, *switches(PANE=variant.is_pane)))
    return base if variant.shading == "PIXEL" else _lit_at_vertices(base, variant)


def _snow_vertices(variant: VariantKey, columns: Columns) -> Program:
    """Return the forward, per-pixel program for snow that the others derive from, with the inputs that it reads."""
    layout, is_lit = layout_for(variant, columns), variant.model is not None
    per_pixel = variant.view in CURVATURE_VIEWS and Columns.CURVATURES in columns and layout is Layout.SHARED
    wanted = switches(
        surroundings=bool(variant.model and variant.model.needs_surroundings),
        lift=variant.features.shadows or variant.features.thin_cover,
        smooth_normal=variant.sharpens or variant.view == "NORMAL_SMOOTHED",
        data=not is_lit and not per_pixel and variant.view not in NORMAL_VIEWS + SCREEN_VIEWS,
        curvatures=per_pixel,
        crease_place=per_pixel or (variant.reads_curvature and variant.shading == "PIXEL"),
    )
    names = [name for name in wanted if Columns[name.upper()] in columns]
    has_extras, has_corner = bool({"surroundings", "lift"} & set(names)), layout.is_barycentric
    inputs = [*SURFACE_INPUTS, *(("VEC4", name) for name in names), *_LAYOUT_INPUTS.get(layout, ())]
    varyings = [("VEC3", "v_position"), ("VEC4", "v_normal_k"), *[("VEC4", "v_extras")] * has_extras]
    varyings += [("VEC2", "v_uv")] * (layout is Layout.UV) + [("VEC3", "v_corner")] * has_corner
    varyings += [("VEC4", "v_crease_place")] * ("crease_place" in names)
    return Program(
        "passes/mesh_vertex.glsl",
        "passes/mesh_fragment.glsl",
        inputs=(*inputs, *[("VEC3", "corner")] * has_corner),
        varyings=tuple(varyings),
        push_constants=PLACEMENT + FIELD_SCALES,
        samplers=switches(lines="crease_place" in names),
        defines=(
            f"LAYOUT_{layout.name}",
            *(f"HAS_{name.upper()}" for name in names),
            *switches(
                HAS_EXTRAS=has_extras, HAS_CORNER=has_corner, SHARPEN=variant.sharpens, ENHANCED=variant.enhances
            ),
        ),
    )


def _not_snow(variant: VariantKey) -> Program:
    program = Program(
        "passes/mesh_vertex.glsl",
        "passes/plain_fragment.glsl",
        inputs=SURFACE_INPUTS,
        varyings=(("VEC3", "v_position"), ("VEC4", "v_normal_k")),
        push_constants=PLACEMENT,
        defines=("NOT_SNOW",),
    )
    if variant.is_deferred:
        return _into_gbuffer(program)
    defines = (*program.defines, *switches(PANE=variant.is_pane))
    return replace(program, push_constants=(*PLACEMENT, ("VEC4", "plain_color")), defines=defines)


def plain_program(variant: VariantKey, is_instanced: bool, has_holes: bool) -> Program:
    """Return the program for a mesh that is not snow and has one color."""
    return _instanced(_not_snow(variant).cut_out(has_holes), is_instanced)


def textured_program(variant: VariantKey, is_instanced: bool, has_holes: bool) -> Program:
    """Return the program for a mesh that is not snow and has an image or colors of its own."""
    plain = _not_snow(variant)
    textured = replace(
        plain,
        inputs=(*plain.inputs, ("VEC2", "uv"), ("VEC3", "tint")),
        varyings=(*plain.varyings, ("VEC2", "v_uv"), ("VEC3", "v_tint")),
        push_constants=tuple(one for one in plain.push_constants if one[1] != "plain_color"),
        samplers=(*plain.samplers, "base_color_map"),
        defines=(*plain.defines, "TEXTURED"),
    )
    return _instanced(textured.cut_out(has_holes), is_instanced)


def _into_gbuffer(base: Program, samplers: tuple[str, ...] = ()) -> Program:
    return replace(
        base,
        fragment="passes/gbuffer_fragment.glsl",
        push_constants=(*PLACEMENT, ("FLOAT", "object_row"), *base.push_constants[len(PLACEMENT) :]),
        samplers=base.samplers + samplers,
        outputs=("out_place", "out_normal", "out_face"),
    )


def _data(base: Program, variant: VariantKey) -> Program:
    is_scalar = variant.view in SCALAR_VIEWS
    return replace(
        base,
        fragment="passes/data_fragment.glsl",
        varyings=(*base.varyings, ("VEC4", "v_data")),
        samplers=base.samplers + switches(color_table=is_scalar),
        defines=(*base.defines, "SCALARS" if is_scalar else "NORMALS"),
    )


def _lit_at_vertices(base: Program, variant: VariantKey) -> Program:
    corner = [varying for varying in base.varyings if varying[1] == "v_corner"]
    return replace(
        base,
        vertex="passes/lit_vertex.glsl",
        fragment="passes/lit_fragment.glsl",
        varyings=(*(("VEC3", f"v_color_{index}") for index in range(3)), *corner),
        depth_samplers=switches(shadow_map=variant.features.shadows),
        defines=(*base.defines, *variant.features.defines),
    )
