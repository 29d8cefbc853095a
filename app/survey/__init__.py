"""Surveys as folders: their file, their takes and their results. Free of Qt."""
