"""Amounts as they read in a sentence."""


def kw(value: float) -> str:
    return f"{value:,.0f} kW" if abs(value) >= 10 else f"{value:.2g} kW"


def duration(hours: float) -> str:
    return f"{hours / 24:,.0f} days" if hours >= 48 else f"{round(hours, 1):g} h"
