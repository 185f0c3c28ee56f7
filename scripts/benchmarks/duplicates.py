"""Compute Curvature on linked duplicates of one mesh."""

import bpy
from timing import best_times, print_table

import snow_curvature

snow_curvature.register()
rows = []
for count in (100, 400, 1600):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    for _ in range(count - 1):
        bpy.context.collection.objects.link(bpy.context.object.copy())
    bpy.ops.object.select_all(action="SELECT")
    rows.append([f"{count:,}", f"{best_times({'compute': bpy.ops.snow_curvature.compute})['compute'][0]:.3f}"])
print_table("Compute Curvature, seconds", ["linked duplicates", "time"], rows)
