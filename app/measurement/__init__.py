"""The measurement model that the window and the command line drive. Free of Qt."""
