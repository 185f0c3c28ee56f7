"""Making F12 look like the viewport, and keeping materials, lamp and world in step with the panel."""
