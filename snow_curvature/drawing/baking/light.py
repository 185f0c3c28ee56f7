"""The view-independent light at points of meshes. Cast shadows and light from objects need the GPU."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...geometry.arrays import Array, unit
from ...geometry.creases.skin import Spots
from ...geometry.transforms import transformed
from ...lighting.look import Look
from ...lighting.models.light import diffuse_light, model_curvature
from ...lighting.models.model import Point
from ...lighting.models.numpy_form import NumpyMath, array_settings, model_terms
from ...scene.cache.placements import Placement
from ..gpu.context import with_gpu
from ..renderer import Renderer
from .from_objects import FromObjects
from .sunlit import sunlit


def vertex_light(scene: list[Placement], placements: list[Placement], look: Look) -> list[Array]:
    """Return each placement's radiance as (n, 3) in linear Rec.709, with a row for each row of its fields."""
    jobs = []
    for placement in placements:
        assert placement.fields is not None
        places = placement.shape.vertices[placement.copies.source] if placement.copies else placement.shape.vertices
        # Vertices lie on the smooth surface, so they need no lift.
        jobs.append(_Job(placement, places, placement.fields.columns | {"lift": np.zeros((len(places), 1))}))
    return _lights(scene, jobs, look, FromObjects(scene, look))


class LightPaint(NamedTuple):
    """The light on one object, evaluated for each texel, so that shadows are as sharp as the texture allows."""

    scene: list[Placement]
    placement: Placement
    look: Look
    from_objects: FromObjects

    def at(self, faces: Array, weights: Array) -> Array:
        """Return the radiance as (3, n) in linear Rec.709, at points given by triangles and barycentric weights."""
        shape, fields = self.placement.shape, self.placement.fields
        assert fields is not None
        spots = Spots((fields.copies or shape).triangles[faces], weights)
        columns = {name: spots.mix(column.T).T for name, column in fields.columns.items()}
        if lines := fields.lines:
            place, surface = columns["crease_place"].T, columns["normal_curvature"]
            creases = lines.at_places(place[:3], unit(surface[:, :3].T), np.rint(place[3]).astype(np.intp))
            surface[:, 3] += np.array([self.look.source == "MEAN", self.look.source == "GAUSSIAN"]) @ creases
            if "surroundings" in columns:
                occlusion = columns["surroundings"][:, 3]
                occlusion += (1 - occlusion) * (-creases[0] * lines.sigma).clip(0, 0.5)
        places = Spots(shape.triangles[faces], weights).mix(shape.vertices.T).T
        return _lights(self.scene, [_Job(self.placement, places, columns)], self.look, self.from_objects)[0].T


class _Job(NamedTuple):
    """The points of one object at which the light is wanted."""

    placement: Placement
    places: Array  # in the mesh's own coordinates
    columns: dict[str, Array]  # the fields there


def _lights(scene: list[Placement], jobs: list[_Job], look: Look, from_objects: FromObjects) -> list[Array]:
    """Return the view-independent radiance at each job's points, as float32 of the shape (n, 3)."""
    has_shadows, constants = look.shadows and look.sunlight.any(), array_settings(look)
    needs_gpu = has_shadows or any(from_objects.reaches(job.placement) for job in jobs)

    def work(renderer: Renderer | None) -> list[Array]:
        lights = []
        for placement, places, columns in jobs:
            point, turned = _point(placement, columns, constants, look), transformed(places, placement.matrix[:3, :3])
            if renderer and has_shadows:
                lifted = np.hstack([turned, columns["lift"][:, :1]])
                point.sunlit = sunlit(renderer, scene, look, placement.matrix[:3, 3], lifted, point.normal)
            terms, bounced = model_terms(look, point), 0.0
            if renderer and from_objects.reaches(placement):
                found = from_objects.at(renderer.device, placement, turned, point.normal)
                is_open, bounced = 1 - found[:, 3:], constants.albedo * found[:, :3]
                terms = replace(terms, ambient=terms.ambient * is_open, bounce=terms.bounce * is_open)
            lights.append((diffuse_light(NumpyMath, constants, point, terms) + bounced).astype(np.float32))
        return lights

    return with_gpu(lambda: work(Renderer())) if needs_gpu else work(None)


def _point(placement: Placement, columns: dict[str, Array], constants: Any, look: Look) -> Point:
    """Return the fields at some points as the models' input, with directions in the world."""
    turn, surface = placement.space.normals_to_world.T, columns["normal_curvature"].astype(float)
    normals = NumpyMath.normalize(surface[:, :3] @ turn)
    point = Point(
        normals, normals, model_curvature(NumpyMath, constants, surface[:, 3:], placement.curvature_scale(look))
    )
    if "surroundings" in columns:
        point.seen_normal, point.occlusion = columns["surroundings"][:, :3] @ turn, columns["surroundings"][:, 3:]
    return point
