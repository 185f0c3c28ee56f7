"""The snow material and its nodes."""
