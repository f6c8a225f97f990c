"""Detectors that pick candidate moments, and classify a window at each."""
