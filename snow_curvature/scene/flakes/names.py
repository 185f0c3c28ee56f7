"""The names that the flakes' nodes, their material and their readers share."""

PART, SHELTER_PART = "Snow Flakes", "Snow Flakes Shelter"  # the node groups
VERSION = 1  # raise it with any change to the nodes
WIND_FROM = "Wind From"  # the modifier's copy of the scene's setting

# Attributes of the evaluated mesh, in which each flake is four vertices in a row.
VELOCITY = "velocity"  # per second; Cycles reads it under this name
FLAKE = "snow_flake"  # its diameter, its opacity before any blur, and the haze's extinction per unit of length
CARD = "snow_flake_card"  # along and across the streak, and half the streak's length, all in radii
LOOK = "snow_flake_look"  # the card's opacity, a random number, and how much of its outline is resolved

VEIL = "snow_flake_veil"  # the opacity of a shell of haze
# The haze's origin has this times its extinction as X. Cycles would march through a volume that read an attribute
# instead, which takes ten times as long.
HAZE_ORIGIN_SCALE = 1000.0
