"""One module per algorithm, with one signature and one registry."""
