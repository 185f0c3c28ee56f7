"""What Blender's exporters make of objects."""

import json
import struct

import bpy

from snow_curvature.scene.selection import select_only


def exported_materials(objects, path, **options):
    """The materials of a .glb file with these objects."""
    select_only(bpy.context, objects)
    bpy.ops.export_scene.gltf(filepath=str(path), use_selection=True, use_active_scene=True, **options)
    data = path.read_bytes()
    return json.loads(data[20 : 20 + struct.unpack("<I", data[12:16])[0]])["materials"]
