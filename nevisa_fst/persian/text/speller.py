"""Numbers, times and dates in Persian words."""

from nevisa_fst.persian.text.number_words import CALENDARS, DECIMAL_PLACES, ORDINALS, SCALES, WORDS

MOST_DIGITS = 15


def cardinal(number: int) -> str:
    """For up to `MOST_DIGITS` digits. A thousand is هزار, where a million is یک میلیون."""
    if number < 1000:
        size = max(value for value in WORDS if value <= number)
        head, rest = WORDS[size], number - size
    else:
        size = max(value for value in SCALES if value <= number)
        count, rest = divmod(number, size)
        head = SCALES[size] if count * size == 1000 else f"{cardinal(count)} {SCALES[size]}"
    return f"{head} و {cardinal(rest)}" if rest else head


def ordinal(number: int) -> str:
    *before, last = cardinal(number).split()
    return " ".join([*before, ORDINALS[last]])


def one_by_one(digits: str) -> str:
    return " ".join(WORDS[int(digit)] for digit in digits)


def decimal(whole: int, places: str) -> str:
    """0.5 is پنج دهم, without صفر و. Places that have no name, or are all zero, go one by one."""
    if len(places) not in DECIMAL_PLACES or not int(places):
        return f"{cardinal(whole)} ممیز {one_by_one(places)}"
    fraction = f"{cardinal(int(places))} {DECIMAL_PLACES[len(places)]}"
    return f"{cardinal(whole)} و {fraction}" if whole else fraction


def clock_time(hour: int, minute: int, second: int = 0) -> str:
    """Minutes and seconds that are zero go unsaid."""
    parts = [f"{cardinal(count)} {unit}" for count, unit in ((minute, "دقیقه"), (second, "ثانیه")) if count]
    return " و ".join([cardinal(hour), *parts])


def date(year: int, month: int, day: int) -> str | None:
    """The year tells the calendar. One below 1000 is a Solar Hijri year as it is said for short."""
    names = [months for months, centuries in CALENDARS if year // 100 in centuries or year < 1000]
    if not (names and 1 <= month <= 12 and 1 <= day <= 31):
        return None
    return f"{'اول' if day == 1 else ordinal(day)} {names[0][month - 1]} {cardinal(year)}"
