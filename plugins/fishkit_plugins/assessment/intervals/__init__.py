"""How uncertain a fit is: by curvature, profile or bootstrap."""
