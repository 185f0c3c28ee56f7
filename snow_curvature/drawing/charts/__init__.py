"""The legend, plots and captions."""
