"""The one engine that runs a stock forward: operating model, observation model and their random numbers."""
