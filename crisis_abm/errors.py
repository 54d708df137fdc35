"""The one error that bad input raises."""


class InputError(ValueError):
    """A parameter, file or option is wrong. The message names the cause and is fit to show."""
