"""Array geometry: directions, frames and mounted arrays."""
