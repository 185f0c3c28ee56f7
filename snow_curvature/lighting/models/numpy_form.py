"""The models on arrays: a scalar per point has the shape (n, 1), a vector or color (n, 3)."""

from types import SimpleNamespace

import numpy as np

from ...geometry.arrays import Array
from ..look import Look
from . import MODELS
from .light import switched
from .model import Point, Terms


class NumpyMath:
    """The functions that the models call as `m`, for arrays whose last axis holds a vector's components."""

    exp = staticmethod(np.exp)
    tanh = staticmethod(np.tanh)
    arccos = staticmethod(np.arccos)
    color_power = staticmethod(np.power)
    sqrt = staticmethod(np.sqrt)
    maximum = staticmethod(np.maximum)
    minimum = staticmethod(np.minimum)

    @staticmethod
    def dot(a: Array, b: Array) -> Array:
        return (a * b).sum(axis=-1, keepdims=True)

    @staticmethod
    def normalize(vector: Array) -> Array:
        return vector / np.maximum(np.linalg.norm(vector, axis=-1, keepdims=True), 1e-20)


def array_settings(look: Look) -> SimpleNamespace:
    """Return a look's settings as the `c` of the models, with colors as arrays of the shape (3,)."""
    values = {name: np.array(value) if isinstance(value, tuple) else value for name, value in look.values.items()}
    return SimpleNamespace(**values, sun_direction=look.sun_direction, sunlight=look.sunlight, skylight=look.skylight)


def model_terms(look: Look, point: Point) -> Terms:
    """Return the chosen model's terms at the points, without those that are switched off."""
    c = array_settings(look)
    return switched(c, MODELS[look.model].terms(NumpyMath, c, point))
