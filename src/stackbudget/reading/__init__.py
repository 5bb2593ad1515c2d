"""Any saved file to checked rows, and the tables that describe a game."""
