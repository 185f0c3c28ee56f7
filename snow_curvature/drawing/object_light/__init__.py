"""Ray-traced ambient occlusion and diffuse bounces between objects, from irradiance probes on their surfaces."""
