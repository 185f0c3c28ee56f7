"""How objects hide the sky from each other and bounce light. Rays are traced from probes on the surfaces."""
