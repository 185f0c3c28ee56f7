"""The table of lighting models. The enum, the panel, the shaders' variants and the node groups follow from it."""

from .liu import LIU
from .natural import NATURAL
from .seipel_hast import SEIPEL_HAST
from .styles import BLINN_PHONG, GOOCH, LAMBERT, TOON

MODELS = {model.choice.name: model for model in (NATURAL, SEIPEL_HAST, LIU, LAMBERT, BLINN_PHONG, TOON, GOOCH)}
