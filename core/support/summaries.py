"""How the public objects print."""


def summary(title: str, lines: dict[str, str]) -> str:
    """Lines with nothing to say are left out."""
    return "\n".join([title, *(f"  {name}: {words}" for name, words in lines.items() if words)])


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}{'s' * (number != 1)}"
