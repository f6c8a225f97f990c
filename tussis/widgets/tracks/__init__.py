"""The views that share the time axis."""
