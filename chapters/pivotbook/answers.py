"""Tell a student whether an answer is right, without giving it away."""

import hashlib
from numbers import Real


def fingerprint(exercise: str, answer: float) -> str:
    """What a check stores: a hash of the answer, to three significant figures."""
    return hashlib.sha256(f"{exercise} {float(answer):z.3g}".encode()).hexdigest()[:10]


def check(exercise: str, answer: object, expected: str) -> None:
    if answer is Ellipsis:
        raise AssertionError(f"Exercise {exercise} has no answer yet: replace the three dots.")
    if not isinstance(answer, Real):
        raise AssertionError(f"Exercise {exercise} needs one number, not {type(answer).__name__}.")
    if fingerprint(exercise, float(answer)) != expected:
        raise AssertionError(
            f"Exercise {exercise}: {float(answer):.3g} is not right. Give at least three "
            "significant figures, and a probability as a number between 0 and 1."
        )
    print(f"Exercise {exercise}: correct.")
