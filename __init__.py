"""Fatigue failure paths, probability of collapse and sizing of trusses and frames."""

__version__ = "0.1.0"
