"""Loading reference values to compare with."""

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ImportHelper

from ..formats.options import DECIMAL, REFERENCE
from ..geometry.options import Options
from ..scene.attributes import Attribute, check_writable, write_attributes
from ..scene.comparing import reference_values
from ..scene.computing import read_source
from ..scene.selection import chosen_meshes, object_mode
from ..scene.settings import add_properties, apply_values
from .operator import OnMeshes

REFERENCE_ATTRIBUTE = "curvature_reference"


class SNOW_CURVATURE_OT_load_reference(OnMeshes, bpy.types.Operator, ImportHelper):
    """Read reference curvature from a table into an attribute of the active mesh, and show the difference"""

    bl_idname = "snow_curvature.load_reference"
    bl_label = "Load Reference"
    bl_options = {"UNDO"}

    filter_glob: StringProperty(default="*.csv;*.tsv;*.txt;*.xyz;*.dat", options={"HIDDEN"})

    def run(self, context: bpy.types.Context) -> None:
        item, field = chosen_meshes(context)[0], context.scene.snow_curvature.compare_field
        check_writable(item, (REFERENCE_ATTRIBUTE,))
        with object_mode(context):
            source = read_source(item, context.evaluated_depsgraph_get(), Options())
            path = bpy.path.abspath(self.filepath)
            values = reference_values(path, source, self.column, field, self.match, self.decimal)
            write_attributes(item.data, {REFERENCE_ATTRIBUTE: Attribute(values)})
        shown = {"view": "DIFFERENCE", "compare_with": "ATTRIBUTE", "compare_attribute": REFERENCE_ATTRIBUTE}
        apply_values(context.scene, shown)
        item.snow_curvature.show = True


add_properties(SNOW_CURVATURE_OT_load_reference, (*REFERENCE, DECIMAL))
CLASSES = (SNOW_CURVATURE_OT_load_reference,)
