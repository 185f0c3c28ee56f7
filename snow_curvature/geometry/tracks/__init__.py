"""Tracks, as arrays: where things press into snow, when, and the finer mesh that shows it.

`contacts` and `patterns` give the undersides that press, `prints` rasterizes them against the `ground`, and `patches`
refines the snow under the result.
"""
