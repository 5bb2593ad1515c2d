"""How the follower answers a plan: the searches for his replies, and the rivals built on them."""
