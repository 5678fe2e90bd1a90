"""The Laplace approximation over ln biomass and ln F, with its exact gradient."""
