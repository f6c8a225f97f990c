"""Tussis: a desktop workbench for counting coughs."""

__version__ = "0.1.0"
