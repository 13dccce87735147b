def printable(text: str) -> str:
    """Names from a file must not reach the terminal as control codes."""
    return "".join(character if character.isprintable() else " " for character in text)
