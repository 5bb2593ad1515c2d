"""The model, coverage, and what a player may buy. Arrays only."""
