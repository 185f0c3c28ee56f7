"""Averaging along a surface."""
