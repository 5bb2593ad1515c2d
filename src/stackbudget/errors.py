"""What the package raises and warns about when the fault is in the user's input."""


class InputError(ValueError):
    """Bad input. The message is whole, and is shown to the user without a traceback."""


class InputWarning(UserWarning):
    """Input that was accepted, but that the user should know about."""
