"""Marks, signals, the database and scoring. Knows nothing of Qt, formats or detectors."""
