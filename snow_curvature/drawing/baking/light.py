"""The view-independent light at points of meshes. Only its cast shadows need the GPU."""

from typing import Any, NamedTuple

import gpu
import numpy as np

from ...geometry.arrays import Array, unit
from ...geometry.creases.skin import Spots
from ...lighting.look import Look
from ...lighting.models.light import diffuse_light, model_curvature
from ...lighting.models.model import Point
from ...lighting.models.numpy_form import NumpyMath, array_settings, model_terms
from ...scene.data.meshes import transformed
from ...scene.stage.placements import Placement
from ..gpu.context import with_gpu
from ..gpu.programs import Program
from ..gpu.resources import Target, data_texture, draw_state
from ..gpu.uniforms import Frame
from ..renderer import Renderer
from ..views import View

_SHADOW_AT_POINTS = Program.for_screen(
    "passes/shadow_bake_fragment.glsl", samplers=("positions", "normals"), depth_samplers=("shadow_map",)
)
_ROW = 2048  # points per row of pixels


def vertex_light(scene: list[Placement], placements: list[Placement], look: Look) -> list[Array]:
    """Linear RGB for each row of each placement's fields."""
    jobs = []
    for placement in placements:
        assert placement.fields is not None
        places = placement.shape.vertices[placement.copies.source] if placement.copies else placement.shape.vertices
        # Vertices lie on the smooth surface, so they need no lift.
        jobs.append(_Job(placement, places, placement.fields.columns | {"lift": np.zeros((len(places), 1))}))
    return _lights(scene, jobs, look)


class LightPaint(NamedTuple):
    """With shadows as sharp as the texture allows."""

    scene: list[Placement]
    placement: Placement
    look: Look

    def at(self, faces: Array, weights: Array) -> Array:
        """Rows of linear red, green and blue."""
        shape, fields = self.placement.shape, self.placement.fields
        assert fields is not None
        spots = Spots((fields.copies or shape).triangles[faces], weights)
        columns = {name: spots.mix(column.T).T for name, column in fields.columns.items()}
        if lines := fields.lines:
            place, surface = columns["crease_place"].T, columns["normal_curvature"]
            creases = lines.at_places(place[:3], unit(surface[:, :3].T), np.rint(place[3]).astype(np.intp))
            surface[:, 3] += np.array([self.look.source == "MEAN", self.look.source == "GAUSSIAN"]) @ creases
            if "surroundings" in columns:
                cover = columns["surroundings"][:, 3]
                cover += (1 - cover) * (-creases[0] * lines.sigma).clip(0, 0.5)
        places = Spots(shape.triangles[faces], weights).mix(shape.vertices.T).T
        return _lights(self.scene, [_Job(self.placement, places, columns)], self.look)[0].T


class _Job(NamedTuple):
    placement: Placement
    places: Array  # in the mesh's own coordinates
    columns: dict[str, Array]  # the fields there


def _lights(scene: list[Placement], jobs: list[_Job], look: Look) -> list[Array]:
    has_shadows, constants = look.shadows and look.sunlight.any(), array_settings(look)

    def work() -> list[Array]:
        renderer, lights = Renderer() if has_shadows else None, []
        for placement, places, columns in jobs:
            point = _point(placement, columns, constants, look)
            if renderer:
                lifted = np.hstack([transformed(places, placement.matrix[:3, :3]), columns["lift"][:, :1]])
                point.sunlit = _sunlit(renderer, scene, look, placement.matrix[:3, 3], lifted, point.normal)
            lights.append(diffuse_light(NumpyMath, constants, point, model_terms(look, point)).astype(np.float32))
        return lights

    return with_gpu(work) if has_shadows else work()


def _point(placement: Placement, columns: dict[str, Array], constants: Any, look: Look) -> Point:
    turn, surface = placement.space.normals_to_world.T, columns["normal_curvature"].astype(float)
    normals = NumpyMath.normalize(surface[:, :3] @ turn)
    point = Point(
        normals, normals, model_curvature(NumpyMath, constants, surface[:, 3:], placement.curvature_scale(look))
    )
    if "surroundings" in columns:
        point.seen_normal, point.cover = columns["surroundings"][:, :3] @ turn, columns["surroundings"][:, 3:]
    return point


def _sunlit(
    renderer: Renderer, scene: list[Placement], look: Look, origin: Array, places: Array, normals: Array
) -> Array:
    """`places` holds each point's position relative to the origin, then its lift."""
    shadow_map, count, camera = renderer.shadow_map(scene, look), len(places), np.eye(4)
    camera[:3, 3] = origin
    texels = np.zeros((2, -(-count // _ROW) * _ROW, 4), np.float32)
    texels[0, :count], texels[1, :count, :3] = places, normals
    textures = dict(zip(("positions", "normals"), map(data_texture, texels.reshape(2, -1, _ROW, 4)), strict=True))
    target = Target(_ROW, texels.shape[1] // _ROW)
    frame = Frame(look, View(camera, np.eye(4), *target.size), to_shadow=shadow_map.to_map, shadow=shadow_map.measures)
    renderer.device.uniforms = gpu.types.GPUUniformBuf(frame.packed())
    with target.bound(), draw_state():
        renderer.device.cover(_SHADOW_AT_POINTS, textures | {"shadow_map": shadow_map.target.depth})
    return target.read().reshape(-1, 4)[:count, :1]
