"""Fetching a data set's file."""
