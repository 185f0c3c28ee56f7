"""The names of the attributes, node groups and modifier inputs of fallen snow. Files store them."""

FOOT = "snow_foot"  # the point of the surface that a vertex rises from
LIFE = "snow_life"  # its thaw, its onset, and 1 on the canvas; see `geometry/snowfall/blankets.py`
NODE = "snow_node"  # its place in the grid that it was made on
CARRIER = "snow_carrier"  # which of the piece's carriers it lies on
PAINT = "snow_paint"  # 0 where it is painted off, 0.5 where it is as it fell, 1 where it is painted on
MASK_UV = "snow_mask_uv"  # a UV map, with which Solid shading cuts a leaf's holes out of its dusting
ROOT = "snow_root"  # while it is subdivided for the brush: the vertex that each one came from
GRADING = "snow_grading"  # a custom property of the mesh for that time: how finely it was subdivided
PLACES = "snow_place"  # on the loose vertices of a mesh that instances its faces
RIDE = "snow_ride"  # the start of the names of the attributes that bind it to a deforming carrier

LIVE_PART, RIDE_PART, INSTANCES_PART = "Live Snow", "Snow Ride", "Snow Instances"
TRACKS_PART, STILL_TRACKS_PART = TRACKS_PARTS = "Snow Tracks", "Still Snow Tracks"
PARTS = (*TRACKS_PARTS, LIVE_PART, RIDE_PART, INSTANCES_PART)  # in the order of their modifiers

IS_PAINTED, HAS_PLACES = "Painted", "Has Instances"
