"""Sound power from intensities on a surface."""
