"""Assertions that tie a chapter's sentences to its results."""

from collections.abc import Callable

CHANGED = "You have changed the settings, so the numbers in the text may differ from your results."


class Prose:
    """Checks the text while the settings are those that it was written for.

    Values come as functions, so that with other settings they are not even looked up.
    """

    def __init__(self, as_written: bool) -> None:
        self.as_written = as_written
        if not as_written:
            print(CHANGED)

    def quotes(self, written: str, value: Callable[[], float]) -> None:
        """The text has this number, and the value rounds to it."""
        if self.as_written and (computed := written_like(written, value())) != written:
            raise AssertionError(f"The text says {written}, but the result is {computed}.")

    def claims(self, claim: str, holds: Callable[[], object]) -> None:
        if self.as_written and not holds():
            raise AssertionError(f"The text says that {claim}, but the results do not bear it out.")


def written_like(example: str, value: float) -> str:
    """A value in the format of an example such as 81.6%, 7,804 or −0.25."""
    decimals = len(example.rstrip("%").partition(".")[2])
    kind = "%" if example.endswith("%") else "f"
    return f"{value:z{',' * (',' in example)}.{decimals}{kind}}".replace("-", "−")
