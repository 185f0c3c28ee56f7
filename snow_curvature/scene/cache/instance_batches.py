"""Many instances of one mesh, which are drawn in one call."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...geometry.arrays import Array

SMALLEST_BATCH = 8


@dataclass(frozen=True, eq=False)
class InstanceBatch:
    """The world matrices of one mesh's instances, as [instance, 4, 4]. When any moves, a new batch is made."""

    matrices: Array

    @cached_property
    def _svd(self) -> tuple[Array, Array, Array]:
        left, scales, right = np.linalg.svd(self.matrices[:, :3, :3])
        return left, scales, right

    @cached_property
    def turns(self) -> Array:
        """Each instance's rotation, by polar decomposition, as [instance, 3, 3]."""
        return self._svd[0] @ self._svd[2]

    @cached_property
    def units(self) -> Array:
        """Each instance's mean scale: the cube root of its change in volume."""
        return np.cbrt(self._svd[1].prod(axis=1))

    @property
    def table(self) -> Array:
        """The [instance, 6, RGBA] that `shaders/common/instances.glsl` reads, relative to the first instance."""
        left, scales, right = self._svd
        table = np.empty((len(self.matrices), 6, 4))
        table[:, :3] = self.matrices[:, :3]
        table[:, :3, 3] -= self.matrices[0, :3, 3]
        table[:, 3:, :3] = (left * (self.units[:, None] / np.maximum(scales, 1e-30))[:, None]) @ right
        table[:, 3:, 3] = self.units[:, None]
        return table
