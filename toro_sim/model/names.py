"""Users' names in pictures."""


def shortened(name: str, most: int) -> str:
    """On one line, and of at most `most` letters."""
    text = "".join(letter if letter.isprintable() else " " for letter in name[: most + 1])
    return text if len(text) <= most else text[: most - 1] + "…"
