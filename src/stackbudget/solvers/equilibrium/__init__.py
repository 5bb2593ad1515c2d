"""The search over follower sets, and its linear programs, which the exact methods share."""
