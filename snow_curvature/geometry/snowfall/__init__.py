"""Snow that settles on triangles, computed on layered height fields.

`planning` chooses the grids, and `settling` runs one. From there on lengths are in cells, and snow falls along −Z.
A constant "in depths" is a multiple of the snow's depth on open, level ground.
"""
