"""The two elements of an output's row."""


def main_input(output: str) -> int:
    """Which of them matters most: Zxy for Ex, Zyx for Ey."""
    return 1 if output in ("ex", "hy") else 0


def element_name(output: str, column: int) -> str:
    """Such as Zxy or Tzx; M is the inter-station function."""
    return ("T" if output == "hz" else "Z" if output[0] == "e" else "M") + output[1] + "xy"[column]
