"""The parts of the command line. The extension ships without them."""
