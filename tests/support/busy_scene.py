"""A file with a little of everything that a user could lose."""

import bpy
import shapes
from helpers import add_mesh, configure

from snow_curvature.scene.data.meshes import add_top_down_uvs


def build_busy_scene(folder):
    """Hero (active), Rock and Crate are selected. Twin shares Rock's mesh, and the scene Other shares Hero."""
    scene = bpy.context.scene
    configure(scene.snow_curvature, shadow_resolution=256, glitter=False, relief=False)
    configure(scene.render, resolution_x=16, resolution_y=16)
    scene.frame_end = 4
    _add_override(folder)
    hero, rock, crate = (_add_painted(name, x) for x, name in enumerate(("Hero", "Rock", "Crate")))
    _rig(hero)
    hero.data.materials.append(_textured_material())
    hero.snow_curvature.show = True
    rock.data.materials.append(None)
    rock.material_slots[0].link = "OBJECT"
    rock.active_material = bpy.data.materials.new("Stone")
    rock.data.attributes.new("curvature_mean", "INT", "FACE").data[1].value = 7
    for frame in (4, 1):
        rock.location.y = frame
        rock.keyframe_insert("location", frame=frame)
    twin = bpy.data.objects.new("Twin", rock.data)
    twin.location = (0, 5, 0)
    scene.collection.objects.link(twin)
    crate.data.color_attributes.remove(crate.data.color_attributes[0])
    bpy.context.view_layer.objects.active = crate
    bpy.ops.rigidbody.object_add()
    bpy.context.object.rigid_body.collision_shape = "BOX"  # Blender sometimes builds a hull before its mesh

    cast = bpy.data.collections.new("Cast")
    scene.collection.children.link(cast)
    cast.objects.link(hero)
    scene.collection.objects.unlink(hero)
    bpy.data.scenes.new("Other").collection.children.link(cast)
    bpy.data.scenes.new("Title")  # Blender turns to a neighbour by name when the window's scene is removed
    bpy.data.scenes.new("Shot")
    bpy.ops.object.collection_instance_add(collection="Cast", location=(0, -4, 0))
    bpy.ops.object.light_add(type="SUN")
    scene.world = bpy.data.worlds.new("Dusk")
    scene.frame_set(1)
    for item in scene.objects:
        item.select_set(item in (hero, rock, crate))
    bpy.context.view_layer.objects.active = hero


def open_busy_scene(path):
    """Opened in mid-simulation, a rigid body is in its place or at the origin by chance. So it falls after opening."""
    bpy.ops.wm.open_mainfile(filepath=path)
    for frame in (1, 2):
        bpy.context.scene.frame_set(frame)


def _add_painted(name, place):
    item = add_mesh(shapes.sphere(1, 1), name)
    item.location.x = 3 * place
    add_top_down_uvs(item.data)
    item.data.color_attributes.new("Paint", "BYTE_COLOR", "POINT").data[0].color = (1, 0, 0, 1)
    return item


def _rig(item):
    bpy.ops.object.armature_add()
    rig = item.parent = bpy.context.object
    rig.pose.bones[0].location.x = 0.3
    rig.pose.bones[0].keyframe_insert("location", frame=1)
    rig.pose.bones[0]["grip"] = 1.0
    rig.pose.bones[0].keyframe_insert('["grip"]', frame=1)
    item.vertex_groups.new(name="Bone").add(range(6), 0.7, "REPLACE")
    item.modifiers.new("Rig", "ARMATURE").object = rig
    configure(item.modifiers.new("Smooth", "SUBSURF"), levels=0, render_levels=1)
    key = [item.shape_key_add() for _ in range(2)][1]
    key.data[0].co.z += 0.2
    key.value = 0.5


def _textured_material():
    material = bpy.data.materials.new("Skin")
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    tree = material.node_tree
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.new("Freckles", 4, 4)
    tree.links.new(texture.outputs[0], tree.nodes["Principled BSDF"].inputs[0])
    return material


def _add_override(folder):
    path, prop = str(folder / "library.blend"), add_mesh(shapes.sphere(1, 1), "Prop")
    prop.location.y = 9
    bpy.data.libraries.write(path, {prop})
    bpy.data.batch_remove([prop, prop.data])
    with bpy.data.libraries.load(path, link=True) as (_, linked):
        linked.objects = ["Prop"]
    bpy.context.collection.objects.link(linked.objects[0].override_create())
