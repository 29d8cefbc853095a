"""A simulated array in a simulated sound field."""
