"""The one renderer. It draws into whichever framebuffer is bound, and knows nothing of Blender's context."""

from dataclasses import dataclass

import gpu
import numpy as np
from mathutils import Matrix

from ..lighting.look import Look
from ..scene.stage import Placement
from .batches import Batches
from .programs import Program, Programs, screen_program
from .resources import draw_state
from .uniforms import Frame
from .views import View


@dataclass(frozen=True)
class Output:
    """How the picture meets its target."""

    over_scene: bool = False  # Blender has drawn the same scene there already
    sky: bool = False
    linear: bool = False  # raw values, without the tone curve
    opacity: float = 1.0


class Renderer:
    def __init__(self) -> None:
        self.programs = Programs()
        self.batches = Batches()

    def draw(self, placements: list[Placement], look: Look, view: View, output: Output) -> None:
        snow = [placement for placement in placements if placement.is_snow]
        farthest = max((np.abs(placement.matrix[:3, 3]).max() for placement in snow), default=0.0)
        rounding = 3e-7 * (np.abs(view.eye).max() + farthest)
        uniforms = gpu.types.GPUUniformBuf(Frame(look, view, output.linear, output.opacity, rounding).packed())
        defines = (f"MODEL_{look.model}", f"VIEW_{look.view}", *(["OVER_SCENE"] * output.over_scene))
        with draw_state(depth=True, blend="NONE" if output.opacity == 1 else "ALPHA_PREMULT"):
            self._draw_meshes(snow, defines, uniforms, look, view)
            if not output.over_scene:
                others = [placement for placement in placements if not placement.is_snow]
                self._draw_meshes(others, ("NOT_SNOW",), uniforms, look, view)
            if output.sky:
                shader = self.programs[screen_program("sky_fragment.glsl")]
                shader.bind()
                shader.uniform_block("frame", uniforms)
                self.batches.screen.draw(shader)

    def _draw_meshes(
        self,
        placements: list[Placement],
        defines: tuple[str, ...],
        uniforms: gpu.types.GPUUniformBuf,
        look: Look,
        view: View,
    ) -> None:
        if not placements:
            return
        shader = self.programs[
            Program(
                "mesh_vertex.glsl",
                "mesh_fragment.glsl",
                inputs=(("VEC3", "position"), ("VEC4", "normal_curvature")),
                varyings=(("VEC3", "v_position"), ("VEC4", "v_normal_k")),
                push_constants=(("MAT4", "placement"), ("MAT4", "traits")),
                defines=defines,
            )
        ]
        shader.bind()
        shader.uniform_block("frame", uniforms)
        for placement in placements:
            matrix, traits = placement.matrix.copy(), np.zeros((4, 4))
            matrix[:3, 3] -= view.eye
            traits[:3, :3], traits[:3, 3] = placement.normal_matrix, placement.color
            if placement.fields:
                traits[3, 0] = (placement.fields.scale if look.auto_scale else look.scale) * look.curvature_strength
            shader.uniform_float("placement", Matrix(matrix))
            shader.uniform_float("traits", Matrix(traits))
            self.batches.mesh(placement).draw(shader)
