"""Keeps what users wrote as text."""


def printable(text: str) -> str:
    """Spells out control characters, so that a terminal does not obey them."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
