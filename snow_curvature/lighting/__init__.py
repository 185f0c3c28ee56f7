"""The lighting models: their constants, presets and NumPy form."""
