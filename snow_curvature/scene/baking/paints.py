"""What is baked: values at any point of a mesh, and how they become a texture's."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...geometry.arrays import Array
from ...geometry.creases.skin import Field, Skin
from ...geometry.curvature import derived
from ...geometry.options import Options
from ...geometry.steps import Steps
from ...lighting.color import to_srgb, tone_curve
from ...lighting.fields.fields import Distribution
from ...lighting.inspection.color_maps import color_limits, noise_floor
from ...lighting.look import Look
from .projection import Projector
from .subjects import Subject
from .weights import unit_range


class Paint(Protocol):
    def at(self, faces: Array, weights: Array) -> Array:
        """Return rows of values at points given by triangle and barycentric weights, with NaN where there are none."""


class CurvaturePaint(NamedTuple):
    field: Field

    @classmethod
    def of(cls, subject: Subject, options: Options, creases: str) -> Steps["CurvaturePaint"]:
        skin = yield from subject.skin(options, creases)
        field = yield from skin.field(options, (yield from skin.lines(options.radius)))
        return cls(field)

    def at(self, faces: Array, weights: Array) -> Array:
        """Return rows of H and K at points given by triangle and barycentric weights."""
        return self.field.at(self.field.skin.spots(faces, weights))


@dataclass
class ProjectedPaint:
    """The paints of high-poly meshes, seen from a low-poly one."""

    target: Subject
    skin: Skin
    projector: Projector
    paints: list[Paint]
    distance: float
    channels: int

    def at(self, faces: Array, weights: Array) -> Array:
        hits = self.projector.hits(*self.target.rays(self.skin, faces, weights), self.distance)
        rows = np.full((self.channels, len(faces)), np.nan)
        for number, paint in enumerate(self.paints):
            if (chosen := hits.subject == number).any():
                rows[:, chosen] = paint.at(hits.faces[chosen], hits.weights[chosen])
        return rows


@dataclass
class Tones:
    """The mapping from rows of H and K to a curvature texture's one channel."""

    kind: str
    name: str  # of the view whose values are baked
    size: float
    look: Look
    limits: tuple[float, float]

    @classmethod
    def of(cls, fields: list[Field], kind: str, name: str, look: Look) -> "Tones":
        size = float(np.linalg.norm([field.skin.surface.size for field in fields]))
        spread = Distribution.merged([Distribution.of_field(field, name, noise_floor(name, size)) for field in fields])
        return cls(
            kind, name, size, look, color_limits(spread.values, spread.weights, spread.floor, look, name, spread.crests)
        )

    def widen(self, rows: Array) -> None:
        values = derived(self.name, rows[0], rows[1], self.size)
        limits = color_limits(values, np.ones(len(values)), noise_floor(self.name, self.size), self.look, self.name)
        self.limits = (max(self.limits[0], limits[0]), max(self.limits[1], limits[1]))

    def shown(self, rows: Array) -> Array:
        values = derived(self.name, rows[0], rows[1], self.size)[None]
        return values if self.kind == "SIGNED" else unit_range(values, self.limits, self.kind)

    def differ(self, one: Array, other: Array) -> Array:
        return np.abs(one - other).max(axis=0) > 0.2 * (max(self.limits) if self.kind == "SIGNED" else 1)


class LightTones(NamedTuple):
    look: Look
    is_picture: bool

    def widen(self, rows: Array) -> None:
        """Do nothing, as light has no range to fit."""

    def shown(self, rows: Array) -> Array:
        return (
            to_srgb(tone_curve(rows.T * self.look.exposure_factors, self.look.tone_form)).T if self.is_picture else rows
        )

    def differ(self, one: Array, other: Array) -> Array:
        return (np.abs(one - other) > 0.1 * np.maximum(one, other)).any(axis=0)
