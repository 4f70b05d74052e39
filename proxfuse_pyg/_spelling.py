"""Which spellings of a name count as the same."""

import unicodedata


def fold(text: str) -> str:
    """The form in which IDs and level names are compared."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())
