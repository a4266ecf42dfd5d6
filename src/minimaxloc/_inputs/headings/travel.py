"""What the headings of a table of travel times suggest, where its shape leaves a tie."""

import re
from collections.abc import Sequence

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.points import HEADINGS, NUMBERED_WEIGHT, WITH_UNIT, heading_key
from minimaxloc._inputs.headings.units import length_of, time_of

MOST_COLUMNS = 200  # The keys of a long table are sought among this many.

# All patterns are for the whole of a heading's key.
_ID = "(?:[a-z]?id|name|code|no|number|index|node|zone)"
_FROM = "(?:origin|orig|from|source|src|start|input|in)s?"
_TO = "(?:destination|dest|dst|to|target|end|near)s?"
_POINT = "(?:demand|client|customer|point|town|city|place|zone|tract|ward|zip|post|geo)s?"
_SITE = "(?:site|facility|facilities|candidate|existing|base|depot|station)s?"
ORIGIN, DESTINATION = lazy(f"{_FROM}{_ID}?"), lazy(f"{_TO}{_ID}?")
POINT, SITE = lazy(f"{_POINT}{_ID}?"), lazy(f"{_SITE}{_ID}?")
# These are as often served as serving.
VENUE = lazy(f"(?:school|hospital|clinic|store|shop|warehouse|hub|cent(?:re|er))s?{_ID}?")
LABEL = lazy(rf"{_ID}|(?:object|ogcf)id|from.?to|rowlabels|unnamed:0(?:\.\d)?|(?:index)?level0")
PEOPLE = lazy(r"(?:total)?(?:demand|pop|population|people|residents|households|count)\d*")
_SUMMARY = lazy(
    r"(?:grand|row|sub)?(?:total|all|sum|average|avg|mean|median|std(?:dev)?|min(?:imum)?|"
    r"max(?:imum)?|nearest|closest|best)s?:?"
)
_BY_GIS = r"(?:dest[a-z]*|near|facility)?rank|shape(?:leng(?:th)?|area)|(?:near)?angle"
_WHEN = r"(?:depart|arriv).*|(?:start|end)time|timestamp|date(?:time)?"
NO_SITE, NO_COST, _MOMENT = lazy(_BY_GIS), lazy(f"{_BY_GIS}|{_WHEN}"), lazy(_WHEN)
_COST = lazy("cost|time|dist(?!ri)|duration|length|minu|second|hour|^km|mile|met(?:re|er)s|^value")
_QUALIFIED = lazy(f"(?:({_FROM})|({_TO}))??(?:({_POINT})|({_SITE}))?{_ID}?")


def fits(heading: str, *patterns: re.Pattern[str]) -> bool:
    """Whether any of these patterns matches the heading's key."""
    key = heading_key(heading)
    return any(pattern.fullmatch(key) for pattern in patterns)


def names_pair(headings: Sequence[str]) -> tuple[int, int] | None:
    """The columns that are headed as the origin and as the destination."""
    keys = list(map(heading_key, headings[:MOST_COLUMNS]))
    origin, destination = (
        next((column for column, key in enumerate(keys) if pattern.fullmatch(key)), None)
        for pattern in (ORIGIN, DESTINATION)
    )
    return None if origin is None or destination is None or len(keys) < 3 else (origin, destination)


def names_points(heading: str) -> bool:
    return fits(heading, LABEL, ORIGIN, POINT)


def names_id(heading: str) -> bool:
    """Whether it ends in ID as a word of its own, which Madrid does not."""
    return heading.endswith(("ID", "Id", "_id", " id", ".id"))


def names_key(heading: str) -> bool:
    return fits(heading, LABEL, VENUE) or names_id(heading) or demand_score(heading) != 0


def names_summary(heading: str) -> bool:
    return fits(heading, _SUMMARY)


def names_cost(heading: str) -> bool:
    is_measured = _COST.search(heading_key(heading)) or time_of(heading) or length_of(heading)
    return bool(is_measured) and not (fits(heading, _MOMENT) or names_key(heading))


def names_term(heading: str) -> bool:
    """Whether it heads a weight, a set-up or a radius."""
    terms = *HEADINGS["weight"], *HEADINGS["setup"], *HEADINGS["radius"]
    return heading_key(heading) in terms or fits(heading, NUMBERED_WEIGHT, *WITH_UNIT.values())


def demand_score(heading: str) -> int:
    """Above zero for a heading of points, and below for one of sites. Nouns outweigh directions."""
    key = heading_key(heading)
    if ORIGIN.fullmatch(key) or DESTINATION.fullmatch(key):
        return 2 if ORIGIN.fullmatch(key) else -2
    found = _QUALIFIED.fullmatch(key)
    return sum(w for w, g in zip((2, -2, 3, -4), found.groups(), strict=True) if g) if found else 0
