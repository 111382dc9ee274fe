class InputError(ValueError):
    """A file, matrix or option that cannot be used. The message names it and the cause."""
