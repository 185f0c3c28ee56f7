"""The GPU's context, programs and resources."""
