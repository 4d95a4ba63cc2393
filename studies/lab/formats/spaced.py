"""Splitting a line of headings where spaces separate both the columns and the words within a heading."""

import re
from functools import cache

from studies.lab.tables.headings import recognise
from studies.lab.tables.spelling import plain, unit_named

_MOST_WORDS = 80
_WORDS_IN_A_HEADING = 6


def spaced_headings(line: str, width: int) -> list[str]:
    """`width` cells, or the whole line as one where it cannot be split so."""
    wide = [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
    words = [word.strip('"') for word in re.findall(r'"[^"]*"|(?:\[[^]]*\]|\([^)]*\)|\S)+', line)]
    if len(wide) == width:
        return wide
    if len(words) == width and (all(map(_follows, words)) or not any(map(_follows, words))):
        return words
    if not width <= len(words) <= _MOST_WORDS:
        return [line.strip()]

    @cache
    def best(start: int, count: int) -> tuple[float, tuple[str, ...]]:
        """The grouping of the remaining words into `count` headings that explains the most of them."""
        if count == 0 or start == len(words):
            return (0 if count == 0 and start == len(words) else -float("inf")), ()
        groupings = [(-float("inf"), ("",))]
        if not _follows(words[start]) and words[start - 1] != "=":
            for end in range(start + 1, min(start + _WORDS_IN_A_HEADING, len(words)) + 1):
                heading = recognise(" ".join(words[start:end]))
                closed = any(word.endswith((")", "]")) for word in words[start : end - 1])
                worth = (1 + len(heading.text) / 20 - heading.rank[1] / 10 if heading.quantity else 0) - closed
                score, rest = best(end, count - 1)
                groupings.append((score + worth, (heading.text, *rest)))  # type: ignore[arg-type]
        return max(groupings, key=lambda grouping: grouping[0])

    score, headings = best(0, width)
    return list(headings) if score > 0 else [line.strip()]


def _follows(word: str) -> bool:
    """Whether it is a unit or a sign, which cannot begin a heading."""
    inside = plain(word).strip("()[] ")
    return word == "=" or (unit_named(inside) is not None and (len(inside) > 1 or not word.isalpha()))
