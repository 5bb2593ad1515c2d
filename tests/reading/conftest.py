from data.conftest import graph_of, no_unexpected_warning, save

__all__ = ["graph_of", "no_unexpected_warning", "save"]
