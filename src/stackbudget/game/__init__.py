"""The model, mixed strategies and the follower's best response. Arrays only."""
