"""The curvature that a mesh's tangent-space normal maps add to it."""

from typing import NamedTuple

import bpy
import numpy as np

from ...geometry.arrays import Array, cross, dot, ratio, unit
from ..data.images import decoded_normals, file_pixels, read_normal_colors
from ..data.meshes import evaluated_mesh, read_array
from .texels import rasterize
from .tiles import tile_origin, tile_path


class NormalMap(NamedTuple):
    tiles: dict[int, Array]  # [row, column, xy] of the unit normals; one image that repeats has the key 0
    faces: Array  # a mask of the triangles that wear it


def read_normal_maps(item: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> list[NormalMap]:
    with evaluated_mesh(item.evaluated_get(depsgraph)) as mesh:
        slots = read_array(mesh.polygons, "material_index", np.int32)[
            read_array(mesh.loop_triangle_polygons, "value", np.int32)
        ]
        uv_name = mesh.uv_layers.active.name if mesh.uv_layers.active else ""
    materials = [slot.material for slot in item.evaluated_get(depsgraph).material_slots]
    maps = []
    for index, material in enumerate(materials):
        nodes = material.original.node_tree.nodes if material and material.original.node_tree else ()
        node = next(
            (node for node in nodes if node.type == "NORMAL_MAP" and node.outputs[0].is_linked and not node.mute), None
        )
        if node and (faces := slots.clip(max=len(materials) - 1) == index).any():
            maps.append(
                NormalMap(_tiles(_image_of(node, material.name, uv_name), node.inputs["Strength"].default_value), faces)
            )
    return maps


def _image_of(node: bpy.types.Node, material: str, uv_name: str) -> bpy.types.Image:
    texture = _source(node.inputs["Color"])
    if node.space != "TANGENT" or texture is None or texture.type != "TEX_IMAGE" or texture.image is None:
        raise ValueError(f"the Normal Map node of {material} must be in tangent space, and fed directly by an image")
    mapping = _source(texture.inputs["Vector"])
    by_uvs = mapping is None or (mapping.type == "UVMAP" and mapping.uv_map in ("", uv_name))
    if not (by_uvs or (mapping and mapping.type == "TEX_COORD" and mapping.outputs["UV"].is_linked)):
        raise ValueError(f"the normal map of {material} must be laid out by the active UV map, without a Mapping node")
    return texture.image


def _source(socket: bpy.types.NodeSocket) -> bpy.types.Node | None:
    node = socket.links[0].from_node if socket.is_linked else None
    return _source(node.inputs[0]) if node and node.type == "REROUTE" else node


def _tiles(image: bpy.types.Image, strength: float) -> dict[int, Array]:
    if image.source == "TILED":  # Python sees the pixels of the first tile only
        pattern = bpy.path.abspath(image.filepath, library=image.library)
        paths = {tile.number: tile_path(pattern, tile.number) for tile in image.tiles}
        colors = {number: file_pixels(path) for number, path in paths.items()}
    else:
        colors = {0: read_normal_colors(image)}
    scale = np.array([strength, strength, 1], np.float32)
    return {number: unit((decoded_normals(pixels) * scale).T).T[..., :2] for number, pixels in colors.items()}


class Relief:
    """A mesh's normal maps within one tile, as H and K per texel."""

    def __init__(self, maps: list[NormalMap], points: Array, uvs: Array, tile: int, size: int) -> None:
        """`points` and `uvs` are per corner of the triangles."""
        tilt, self._wearer = np.zeros((size * size, 2), np.float32), np.full(size * size, -1, np.int16)
        for number, (tiles, faces) in enumerate(maps):
            image = tiles.get(tile, tiles.get(0))
            if image is not None:
                resized = _resized(_resized(image, size).swapaxes(0, 1), size).swapaxes(0, 1).reshape(-1, 2)
                for band in rasterize(uvs[faces] - tile_origin(tile), size):
                    tilt[band.shown.numbers], self._wearer[band.shown.numbers] = resized[band.shown.numbers], number
        self._tilt, self._size = tilt, size
        self._frames = _frames(points.astype(float), uvs.astype(float))

    def at(self, index: Array, faces: Array) -> Array:
        """Rows of H and K."""
        (x_u, y_u), (x_v, y_v) = (self._change(index, step).T for step in (1, self._size))
        (u_x, u_y), (v_x, v_y) = self._frames.take(faces, axis=-1)
        xx, xy, yx, yy = x_u * u_x + x_v * v_x, x_u * u_y + x_v * v_y, y_u * u_x + y_v * v_x, y_u * u_y + y_v * v_y
        return np.array([(xx + yy) / 2, xx * yy - xy * yx])

    def _change(self, index: Array, step: int) -> Array:
        """Per unit of U or V. It never reads across an island's border, where the map may hold anything."""
        place, ends = index // step % self._size, []
        for sign, has_room in ((-1, place > 0), (1, place < self._size - 1)):
            other = index + sign * step * has_room
            ends.append(np.where(self._wearer[other] == self._wearer[index], other, index))
        return ratio(self._tilt[ends[1]] - self._tilt[ends[0]], ((ends[1] - ends[0]) / step / self._size)[:, None])


def _frames(points: Array, uvs: Array) -> Array:
    """How U and V grow along each triangle's tangent and bitangent, as [U or V, axis, triangle]."""
    (side_1, side_2), (step_1, step_2) = (
        (values[:, 1:] - values[:, :1]).transpose(1, 2, 0) for values in (points, uvs)
    )
    normal = cross(side_1, side_2)
    dual_1, dual_2 = (ratio(across, dot(normal, normal)) for across in (cross(side_2, normal), cross(normal, side_1)))
    gradients = step_1[:, None] * dual_1 + step_2[:, None] * dual_2
    mirrored = np.sign(step_1[0] * step_2[1] - step_1[1] * step_2[0])
    tangent = unit(side_1 * step_2[1] - side_2 * step_1[1]) * mirrored
    axes = np.array([tangent, cross(unit(normal), tangent) * mirrored])
    return np.einsum("gxt,axt->gat", gradients, axes).astype(np.float32)


def _resized(image: Array, size: int) -> Array:
    """Along the first axis: each new row is the mean of the old ones under it, or a blend of the nearest two."""
    count = len(image)
    if count == size:
        return image
    width = max(count / size, 1.0)
    centres = ((np.arange(size) + 0.5) * count / size).clip(width / 2, count - width / 2)
    totals = np.concatenate([np.zeros_like(image[:1]), np.cumsum(image, axis=0, dtype=float)])

    def total_at(place: Array) -> Array:
        row = place.astype(np.intp).clip(0, count - 1)
        return totals[row] + (place - row)[:, None, None] * image[row]

    return ((total_at(centres + width / 2) - total_at(centres - width / 2)) / width).astype(np.float32)
