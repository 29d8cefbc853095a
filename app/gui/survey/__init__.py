"""The survey workspace."""
