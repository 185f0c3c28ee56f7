"""The passes that make up a picture."""
