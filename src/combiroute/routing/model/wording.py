"""Numbers as they appear in sentences for people."""


def amount(value: float, unit: str | None = None) -> str:
    """For example "41,200 kg": ten significant digits, which hides binary rounding."""
    text = f"{value:,.0f}" if abs(value) >= 1e10 else f"{value:,.10g}"
    return f"{text} {unit}" if unit else text
