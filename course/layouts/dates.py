"""Reads the dates that sites put into names, in the language of whoever downloaded them."""

import re
import unicodedata
from datetime import datetime

# How each month begins in English, Dutch, French, German, Italian, Portuguese, Spanish and the Nordic languages.
_MONTHS = [
    "jan|ene|gen",
    "feb|fev",
    "mar|maa|mrt|mrz",
    "apr|avr|abr",
    "may|mei|mai|maj|mag",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|out|ott",
    "nov",
    "dec|dez|dic|des",
]
_AFTERNOON = re.compile(r"(?<![a-z])p\.? ?m\b|下午|午後")
_MORNING = re.compile(r"(?<![a-z])a\.? ?m\b|上午|午前")


def iso_time(text: str) -> str:
    """Like "2026-09-24 21:26:00", or "" unless the text can be read in just one way."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(c))
    numbers = re.findall(r"\d+", plain)
    months = [month for month, start in enumerate(_MONTHS, 1) if re.search(f"(?<![a-z])(?:{start})", plain)]
    count = 2 if months else 3
    date, clock = numbers[:count], numbers[count:]
    if len(months) > 1 or not clock:
        return ""
    if len(date[0]) == 4:
        year, month, day = int(date[0]), months[0] if months else int(date[1]), int(date[-1])
    elif months:
        year, month, day = int(date[1]), months[0], int(date[0])
    else:
        year, (month, day) = int(date[2]), sorted(map(int, date[:2]))
        if month != day and day <= 12:
            return ""
    hour, minute, second = [*(divmod(int(clock[0]), 100) if len(clock) == 1 else map(int, clock)), 0][:3]
    if _AFTERNOON.search(plain):
        hour = hour % 12 + 12
    elif _MORNING.search(plain):
        hour %= 12
    try:
        return str(datetime(year, month, day, hour, minute, second)) if year >= 1970 else ""
    except (ValueError, OverflowError):
        return ""
