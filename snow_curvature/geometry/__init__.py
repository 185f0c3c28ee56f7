"""Arrays in, arrays out: repair, estimators, smoothing, creases, and where snow lies."""
