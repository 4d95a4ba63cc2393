"""Several limits joined into one event: any of them is passed, or all of them are."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, product
from typing import Any

from uq.errors import UqError
from uq.reliability.limit import Limit, outputs_named

Cuts = tuple[tuple[Limit, ...], ...]


@dataclass(frozen=True)
class Limits:
    """The event that every limit of at least one cut set is passed. `any_of` and `all_of` make one."""

    cuts: Cuts

    def __str__(self) -> str:
        return in_words(self, str)


Rule = Limit | Limits


def any_of(*limits: Rule | str) -> Rule:
    """Return the event that at least one of these limits is passed, as in a series system.

    An example is `any_of("stress>300", "settlement>0.05")`. Pass the result to `reliability` as its `limit`.

    Args:
        *limits: Each is a `Limit`, its text, or the result of `any_of` or `all_of`.
    """
    return _joined(chain.from_iterable(_cuts_of_each(limits)))


def all_of(*limits: Rule | str) -> Rule:
    """Return the event that all of these limits are passed together, as in a parallel system.

    Pass the result to `reliability` as its `limit`.

    Args:
        *limits: Each is a `Limit`, its text, or the result of `any_of` or `all_of`.
    """
    return _joined(map(chain.from_iterable, product(*_cuts_of_each(limits))))


def _cuts_of_each(limits: Sequence[Any]) -> list[Cuts]:
    if len(limits) == 1 and isinstance(limits[0], list | tuple):
        limits = limits[0]
    if not limits:
        raise UqError('No limit is given. Give at least one, such as "strain>0.05".')
    return [cuts_of(read_rule(each)) for each in limits]


def _joined(cuts: Iterable[Iterable[Limit]]) -> Rule:
    """The union of these cut sets, less any that contains another or needs failure (which passes every limit)."""
    distinct = {frozenset(cut): tuple(dict.fromkeys(cut)) for cut in map(tuple, cuts)}
    kept = [
        cut
        for members, cut in distinct.items()
        if all(each.output is not None for each in cut) and not any(other < members for other in distinct)
    ]
    if not kept:
        return Limit()
    return kept[0][0] if len(kept) == len(kept[0]) == 1 else Limits(tuple(kept))


def cuts_of(rule: Rule) -> Cuts:
    return rule.cuts if isinstance(rule, Limits) else ((rule,),)


def limits_of(rule: Rule) -> list[Limit]:
    """The distinct limits of the rule that name an output."""
    return [each for each in dict.fromkeys(chain.from_iterable(cuts_of(rule))) if each.output is not None]


def in_words(rule: Rule, wording: Callable[[Limit], str]) -> str:
    return " or ".join(" and ".join(map(wording, cut)) for cut in cuts_of(rule))


def read_rule(
    given: Any, outputs: Sequence[str] = (), adjust: Callable[[Limit, str], Limit] = lambda limit, _: limit
) -> Rule:
    """Read a rule from a limit, from a list that means any of its members, or from text with `and` and `or`.

    `and` binds more tightly than `or`. Each limit must name one of the `outputs`, if they are given. `adjust` is then
    called with each limit and its text as typed.
    """

    def one(part: Limit | str) -> Limit:
        limit = part if isinstance(part, Limit) else Limit.parse(part, outputs)
        if outputs:
            limit.require_among(outputs)
        return adjust(limit, str(part).strip())

    if isinstance(given, list | tuple) and given:
        return _joined(chain.from_iterable(cuts_of(read_rule(each, outputs, adjust)) for each in given))
    if isinstance(given, Rule):
        return _joined([one(each) for each in cut] for cut in cuts_of(given))
    if isinstance(given, str):
        return _joined([one(each) for each in cut] for cut in _split(given, outputs))
    example = f"{outputs[0] if outputs else 'strain'}>0.05"
    raise UqError(
        f'limit is {given!r}. Give a uq.Limit, text such as "{example}", or a list of them.{outputs_named(outputs)}'
    )


def _split(text: str, outputs: Sequence[str]) -> list[list[str]]:
    with suppress(UqError):
        if Limit.parse(text).output in outputs:  # an output's own name may contain "and" or "or"
            return [[text]]
    return [re.split(r"(?i)\sand\s", cut) for cut in re.split(r"(?i)\sor\s", text)]
