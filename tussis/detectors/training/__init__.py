"""Training of frame-wise networks. Needs the `train` extra."""
