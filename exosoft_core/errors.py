"""The one error that users are meant to see, and the hint that often goes with it."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure, and needs no traceback."""


def suggestion(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence, after a space, that names the nearest choice; or nothing if none is near."""
    spellings = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower()[:100], spellings, n=1, cutoff=cutoff)
    return f" Did you mean '{spellings[nearest[0]]}'?" if nearest else ""
