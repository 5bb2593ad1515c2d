"""What `exact`, `robust` and `pure` share: a best plan so far, and the search that improves it."""
