"""The one evaluator: the follower's best reply, his worst in range, and the look-ahead."""
