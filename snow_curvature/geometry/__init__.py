"""Arrays in, arrays out: repair, estimators, smoothing and statistics."""
