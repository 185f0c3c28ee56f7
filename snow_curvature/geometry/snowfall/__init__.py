"""Snow that settles on triangles, as height fields with several layers.

`planning` chooses the grids, and `settling` runs one. From there on lengths are in cells, and snow falls along −Z.
"""
