"""Charts as SVG, and the HTML documents made of them. Free of Qt."""
