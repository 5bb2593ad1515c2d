"""The config, seeds and sampling, the published numbers and statistics."""
