"""Measured polar patterns, and the files they come in."""
