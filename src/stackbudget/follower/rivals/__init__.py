"""The rivals. Each is a rule by which the follower answers her plan, and has a file of its own.

`names` lists them, and `base` says what each must offer. docs/architecture.md has the recipe.
"""
