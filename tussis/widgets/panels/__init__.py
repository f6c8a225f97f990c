"""The views beside the tracks."""
