"""The uniform buffer that `shaders/common/frame.glsl` declares."""

from dataclasses import dataclass, field

import numpy as np

from ...geometry.arrays import Array
from ...lighting.look import Look
from ...lighting.models.calibration import CALIBRATION
from ...lighting.settings import LOOK_SETTINGS
from ..views import View

_SLOTTED = [setting for setting in LOOK_SETTINGS.values() if setting.kind not in ("choice", "text")]
_READERS = {"color": "({}.rgb)", "switch": "({}.x > 0.5)"}

SLOT_COUNT = len(_SLOTTED)
SETTING_MACROS = (
    "".join(
        f"#define c_{setting.name} " + _READERS.get(setting.kind, "({}.x)").format(f"frame.slots[{slot}]") + "\n"
        for slot, setting in enumerate(_SLOTTED)
    )
    + f"#define OWN_COVER {CALIBRATION.own_cover:.6f}\n#define LOW_SUN_LOSS {CALIBRATION.low_sun_loss:.6f}\n"
)


@dataclass
class Frame:
    look: Look
    view: View
    linear: bool = False
    opacity: float = 1.0
    rounding: float = 0.0
    over_scene: bool = False
    to_shadow: Array = field(default_factory=lambda: np.eye(4))  # from the world
    shadow: tuple[float, ...] = (1.0, 1.0, 1.0, 1.0)
    limits: tuple[float, float] = (1.0, 1.0)
    pane: tuple[int, int] | None = None  # in a split view, the pixels between which to draw

    def packed(self) -> bytes:
        look, view, projection = self.look, self.view, self.view.projection
        axes = view.camera[:3, :3]
        to_view, from_eye = np.eye(4), np.eye(4)
        to_view[:3, :3], from_eye[:3, 3] = axes.T, view.eye
        shift = projection[:2, 2] if view.is_perspective else -projection[:2, 3]
        lattice = 2 * look.glitter_angle / max(look.glitter_amount ** (2 / 3), 1e-3)
        rows = [
            *(projection @ to_view).T,
            *(self.to_shadow @ from_eye).T,
            (*axes[:, 0], 1 / projection[0, 0]),
            (*axes[:, 1], 1 / projection[1, 1]),
            (*axes[:, 2], view.is_perspective),
            (view.width, view.height, *shift),
            (*look.sun_direction, not self.linear),
            (*look.sunlight, self.opacity),
            (*look.skylight, self.rounding),
            self.shadow,
            (*self.limits, view.sample, 0),
            (*look.exposure_factors, self.over_scene),
            (*(self.pane or (0, 0)), look.source == "MEAN", look.source == "GAUSSIAN"),
            (np.sin(look.wind_direction), np.cos(look.wind_direction), np.tan(look.sun_size / 2), lattice),
        ]
        slots = np.zeros((SLOT_COUNT, 4), np.float32)
        for slot, setting in zip(slots, _SLOTTED, strict=True):
            slot[:3] = look.values[setting.name]
        return np.array(rows, np.float32).tobytes() + slots.tobytes()
