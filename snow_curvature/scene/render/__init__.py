"""Making F12 look like the viewport."""
