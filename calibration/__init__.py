"""Matching the microphones of an array."""
