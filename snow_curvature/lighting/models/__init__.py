"""The lighting models."""
