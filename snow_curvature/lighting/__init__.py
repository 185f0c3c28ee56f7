"""The look: its settings and presets, the models in NumPy, and the fields that they read."""
