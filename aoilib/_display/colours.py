"""The book's colours: mid-tones, each with a contrast of at least 3:1 on both a white and a dark page."""

# The first three mean sources 1, 2 and 3 wherever they appear, so no other curve is given one.
PALETTE = ("#2f86d6", "#d9730d", "#2a9d5c", "#a866d9", "#e0527a", "#8c8c8c", "#0f9b9b", "#9a8a1f")
FOR_CURVES = tuple(PALETTE[k] for k in (3, 6, 4, 7, 5))


def source_colour(source: int) -> str:
    """Sources count from 1. From the fourth on, they borrow the other colours."""
    return PALETTE[(source - 1) % len(PALETTE)]
