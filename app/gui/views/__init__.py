"""Widgets that draw readings. They compute no acoustics."""
