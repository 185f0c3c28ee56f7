"""Hard-surface meshes in Blender's scene, for the tests, the benchmarks and the gallery."""

import bmesh
import bpy
import numpy as np


def from_faces(vertices, faces, name="Solid"):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(vertices, float).tolist(), [], faces)
    item = bpy.data.objects.new(name, mesh)
    bpy.context.collection.objects.link(item)
    bpy.ops.object.select_all(action="DESELECT")
    item.select_set(True)
    bpy.context.view_layer.objects.active = item
    return item


def fold(degrees, width=1.0):
    """Two faces over [−width, width] × [−1, 1], with a crease along Y that is convex for a positive angle."""
    half = np.radians(degrees) / 2
    x, z = width * np.cos(half), -width * np.sin(half)
    item = from_faces(
        [(-x, -1, z), (0, -1, 0), (x, -1, z), (-x, 1, z), (0, 1, 0), (x, 1, z)], [(0, 1, 4, 3), (1, 2, 5, 4)]
    )
    layer = item.data.uv_layers.new()
    for loop in item.data.loops:
        layer.uv[loop.index].vector = (loop.vertex_index % 3 / 2, loop.vertex_index // 3)
    return item


def retriangulate(item, seed, cuts=0):
    """The same shape, with other diagonals and with further vertices at random places on its faces and edges."""
    random, mesh = np.random.default_rng(seed), bmesh.new()
    mesh.from_mesh(item.data)
    bmesh.ops.triangulate(
        mesh, faces=mesh.faces[:], quad_method=("FIXED", "ALTERNATE")[seed % 2], ngon_method="EAR_CLIP"
    )
    for _ in range(cuts):
        bmesh.ops.poke(mesh, faces=[face for face in mesh.faces if random.random() < 0.3])
        for edge in [edge for edge in mesh.edges if random.random() < 0.2]:
            bmesh.utils.edge_split(edge, edge.verts[0], random.uniform(0.3, 0.7))
        bmesh.ops.triangulate(mesh, faces=mesh.faces[:])
    mesh.to_mesh(item.data)
    item.data.update()


def apply_modifier(item, kind, **settings):
    modifier = item.modifiers.new(kind, kind)
    for name, value in settings.items():
        setattr(modifier, name, value)
    with bpy.context.temp_override(object=item):
        bpy.ops.object.modifier_apply(modifier=modifier.name)


def gear(teeth=18, holes=6, segments=32):
    """A wheel of radius 1 with a recessed web, a hub and round holes, unwrapped."""
    angles = ((np.arange(teeth)[:, None] + [0, 0.16, 0.44, 0.6]) * 2 * np.pi / teeth).ravel()
    radii = np.tile([0.85, 1, 1, 0.85], teeth)
    count = len(angles)
    rings = [
        np.column_stack([radii * np.cos(angles), radii * np.sin(angles), np.full(count, z)]) for z in (-0.14, 0.14)
    ]
    walls = [(i, (i + 1) % count, (i + 1) % count + count, i + count) for i in range(count)]
    wheel = from_faces(np.vstack(rings), [*walls, range(count)[::-1], range(count, 2 * count)], "Gear")
    around = 0.5 * np.exp(2j * np.pi * np.arange(holes) / holes)
    tools = [("DIFFERENCE", 0.72, 0.2, (0, 0, z)) for z in (-0.15, 0.15)] + [("UNION", 0.27, 0.42, (0, 0, 0))]
    tools += [("DIFFERENCE", 0.15, 1, (0, 0, 0))] + [
        ("DIFFERENCE", min(0.13, 1 / holes), 1, (at.real, at.imag, 0)) for at in around
    ]
    for operation, radius, depth, location in tools:
        bpy.ops.mesh.primitive_cylinder_add(vertices=segments, radius=radius, depth=depth, location=location)
        tool = bpy.context.object
        apply_modifier(wheel, "BOOLEAN", object=tool, operation=operation)
        bpy.data.objects.remove(tool)
    wheel.data.materials.clear()
    unwrap(wheel)
    return wheel


def unwrap(item):
    bpy.context.view_layer.objects.active = item
    item.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.uv.smart_project(island_margin=0.004)
    bpy.ops.object.mode_set(mode="OBJECT")
