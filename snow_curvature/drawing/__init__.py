"""Everything that uses the GPU: the renderer, the viewport's draw handler, and offscreen images."""
