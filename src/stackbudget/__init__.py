"""The Stackelberg budget allocation game of Hatano et al. (2019)."""
