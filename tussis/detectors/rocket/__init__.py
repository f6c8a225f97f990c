"""ROCKET and MiniRocket: random convolutions and a ridge classifier."""
