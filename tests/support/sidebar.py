"""What the sidebar shows. Blender draws no panel without a window, so they draw into a layout that takes notes."""

from types import SimpleNamespace
from typing import NamedTuple

import bpy

from snow_curvature.ui.panels import CLASSES


class Control(NamedTuple):
    place: tuple[str, ...]  # the labels of its panel, from the outermost
    label: str
    name: str = ""  # of its property


def operator_type(idname):
    module, name = idname.split(".")
    return getattr(getattr(bpy.ops, module), name).get_rna_type()


class Layout:
    def __init__(self, place, controls):
        self._place, self._controls = place, controls

    def _nested(self, *_arguments, **_options):
        return Layout(self._place, self._controls)

    row = column = split = box = separator = _nested

    def label(self, text="", **_options):
        self._controls.add(Control(self._place, text))

    def menu(self, idname, text=None):
        self.label(text or getattr(bpy.types, idname).bl_label)

    def prop(self, holder, name, *_search, text=None, **_options):
        """A control without a text is known by the name in its tooltip."""
        self._controls.add(Control(self._place, text or holder.bl_rna.properties[name].name, name))

    prop_search = template_ID = prop

    def prop_enum(self, _holder, _name, _value, text):
        self.label(text)

    def operator(self, idname, text=None, **_options):
        self.label(text or operator_type(idname).name)
        return SimpleNamespace()


class _Context:
    region = SimpleNamespace(width=300)
    preferences = SimpleNamespace(system=SimpleNamespace(ui_scale=1))

    @property
    def space_data(self):
        areas = (area for screen in bpy.data.screens for area in screen.areas)
        return next(area.spaces.active for area in areas if area.type == "VIEW_3D")

    def __getattr__(self, name):
        return getattr(bpy.context, name)


def _lineage(panel):
    parent = getattr(panel, "bl_parent_id", None)
    return (*_lineage(getattr(bpy.types, parent)), panel) if parent else (panel,)


def drawn_controls():
    """The controls of the sidebar as the scene is now, with every panel open."""
    controls, context = set(), _Context()
    for panel in CLASSES:
        lineage = _lineage(panel)
        if all(one.poll(context) for one in lineage if hasattr(one, "poll")):
            place = tuple(one.bl_label for one in lineage)
            controls.add(Control(place[:-1], panel.bl_label))
            for draw in filter(None, (getattr(panel, "draw_header_preset", None), panel.draw)):
                draw(SimpleNamespace(layout=Layout(place, controls)), context)
    return controls
