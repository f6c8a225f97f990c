"""Accelerometer files."""

from tussis.formats.motion.reading import SUFFIXES, MotionOptions, read, seems_motion
from tussis.formats.motion.table import MotionLayoutError

__all__ = ["SUFFIXES", "MotionLayoutError", "MotionOptions", "read", "seems_motion"]
