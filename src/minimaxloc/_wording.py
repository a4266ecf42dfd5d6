"""Small pieces of text that messages and the summary share."""

from collections.abc import Sequence

LONGEST_QUOTE = 40
LONGEST_LIST = 20


def printable(text: str) -> str:
    """Replace line breaks and terminal control codes that came from a file."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else " " for char in text)


def quote(text: str) -> str:
    """Show a cell or heading in a message."""
    if len(text) > LONGEST_QUOTE:
        text = text[:LONGEST_QUOTE] + "..."
    return f'"{printable(text)}"'


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def amount(number: float) -> str:
    return f"{number:,.10g}"


def percent(share: float) -> str:
    """Only all is 100%."""
    return "100%" if share == 1 else f"{min(100 * share, 99.99):.2f}%"


def listing(items: Sequence[object], most: int = LONGEST_LIST) -> str:
    """Join the first few items, and count the rest."""
    shown = ", ".join(printable(str(item)) for item in items[:most])
    rest = len(items) - most
    return f"{shown} and {rest:,} more" if rest > 0 else shown
