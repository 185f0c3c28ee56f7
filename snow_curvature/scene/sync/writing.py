"""Writing the panel's values to its followers. A value that the user has changed by hand, keyed or driven stays."""

from collections.abc import Iterable
from typing import Any

import bpy
import numpy as np

from ...lighting.look import Look
from ...lighting.models import MODELS
from ...lighting.settings.conditions import has_real_light
from ..data.animation import animated_holder, curve_checksums
from ..modifier import is_bound_to_snow, set_feature_size
from ..ownership.baseline import Aspect, amend_baseline, baseline_of, is_changed, is_same, plain_value, socket_key
from ..ownership.materials import is_snow_material, snow_materials_on
from ..ownership.records import part_of, update_record
from ..ownership.scenes import claim, set_up_of
from ..rollback import assign, on_failure
from ..shader_nodes import NODE
from ..shader_nodes.snow import Layer, group_part, layer_of, snow_group
from .targets import SyncedValue, SyncTargets
from .view_transform import retune_curve


def take_over(scene: bpy.types.Scene, data: bpy.types.ID, targets: SyncTargets) -> None:
    """Make the data-block follow this scene's panel. Values that were changed by hand are reset."""
    claim(scene, data)
    write_values(data, targets.values_for(data))


def write_values(data: bpy.types.ID, values: Iterable[SyncedValue]) -> None:
    """Set these values, and note them in the baseline, so that they do not count as the user's."""
    aspect = _aspect_of(data)
    noted = baseline_of(data).get(aspect, {})
    for synced in values:
        if not is_same(synced.present, synced.value):  # a needless write restarts a viewport's render
            assign(synced.holder, synced.name, synced.value)
        noted[synced.key] = synced.present
    amend_baseline(data, {aspect: noted})


def sync_values(scene: bpy.types.Scene, following: list[bpy.types.ID], targets: SyncTargets) -> None:
    """Bring the followers and the tone curve in step with the panel."""
    made, form = set_up_of(scene), targets.look.tone_form
    has_other_curve = made and made.previous_view and not is_same(made.tone_form, form)
    if has_other_curve and retune_curve(scene.view_settings, made.tone_form, form):
        update_record(scene, tone_form=form)
    for data in following:
        if is_snow_material(data):
            _follow_model(data, targets.look)
        if outdated := _outdated(data, targets):
            write_values(data, outdated)


def sync_feature_size(scene: bpy.types.Scene, following: list[bpy.types.ID], look: Look) -> None:
    """Hand the panel's feature size to the modifiers that measure for these materials. It visits every object."""
    owned = set(following)
    for item in filter(is_bound_to_snow, scene.objects):
        if not item.library and not owned.isdisjoint(snow_materials_on(item)):
            set_feature_size(item, None if look.auto_scale else look.feature_size)


def following_values(data: bpy.types.ID, targets: SyncTargets) -> list[SyncedValue]:
    """Return the synced values that the user has not taken for their own."""
    baseline, curves = baseline_of(data), curve_checksums(animated_holder(data))
    noted, noted_curves = baseline.get(_aspect_of(data), {}), baseline.get(Aspect.KEYS, {})

    def follows(synced: SyncedValue) -> bool:
        if curves and synced.path in curves:
            return bool(curves[synced.path] == noted_curves.get(synced.path))
        present = synced.present
        return not is_changed(baseline, present, noted.get(synced.key, present)) or is_same(present, synced.value)

    return list(filter(follows, targets.values_for(data)))


def _outdated(data: bpy.types.ID, targets: SyncTargets) -> list[SyncedValue]:
    noted = baseline_of(data).get(_aspect_of(data), {})
    return [
        synced
        for synced in following_values(data, targets)
        if not (is_same(synced.value, synced.present) and is_same(synced.value, noted.get(synced.key)))
    ]


def _aspect_of(data: bpy.types.ID) -> Aspect:
    return Aspect.PLACE if isinstance(data, bpy.types.Object) else Aspect.VALUES


def _follow_model(material: bpy.types.Material, look: Look) -> None:
    node = material.node_tree and material.node_tree.nodes.get(NODE)
    others = {group_part("EXACT", name, layer) for name in MODELS.keys() - {look.model} for layer in Layer}
    if node and has_real_light(look) and part_of(node.node_tree) in others:
        _replace_group(material, snow_group("EXACT", look.model, layer_of(node)))


def _replace_group(material: bpy.types.Material, group: bpy.types.NodeTree) -> None:
    """Give the snow node another group. The inputs that both groups have keep their values."""
    node = material.node_tree.nodes[NODE]
    values = {socket.name: plain_value(socket.default_value) for socket in node.inputs}
    on_failure(_set_group, node, node.node_tree, values)
    _set_group(node, group, values)
    new = {socket_key(socket) for socket in node.inputs if socket.name not in values}
    noted = baseline_of(material).get(Aspect.VALUES, {})
    amend_baseline(material, {Aspect.VALUES: {key: value for key, value in noted.items() if key not in new}})


def _set_group(node: bpy.types.Node, group: bpy.types.NodeTree, values: dict[str, Any]) -> None:
    tree = node.id_data
    links = [(socket.name, link.to_socket) for socket in node.outputs for link in socket.links]
    node.node_tree = group
    for socket in node.inputs:
        if socket.name in values and np.shape(values[socket.name]) == np.shape(socket.default_value):
            socket.default_value = values[socket.name]
    for name, target in links:
        if name in node.outputs and not target.is_linked:
            tree.links.new(node.outputs[name], target)
