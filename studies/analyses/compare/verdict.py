"""A comparison's outcome in words."""

from collections.abc import Sequence

from studies.analyses.compare.standing import Standing
from studies.analyses.predict.cautions import METHOD_NAMES


def treatment_words(treatment: str, repaired: bool) -> str:
    if treatment == "independent":
        return "the parameters taken as independent"
    if not repaired:
        return "the correlations as stated"
    if treatment == "keep-pairs":
        return "a repair of the correlations that keeps the slope-intercept pairs"
    return "the nearest valid correlation matrix"


def verdict(standings: Sequence[Standing], output: str, repaired: bool, asides: Sequence[str]) -> tuple[str, ...]:
    """The paragraphs of the verdict. The first of `standings` decides it, and `asides` are further remarks."""
    main, quantity = standings[0], output.replace("_", " ")
    if not main.points:
        return (
            f"No verdict: at no point does every soil have a COV of {quantity}. Give loads that every soil can carry.",
        )
    same_treatment = [each for each in standings[1:] if each.correlation == main.correlation]
    return (
        " ".join([_answer(main, quantity, repaired), *(_second_opinion(main, each) for each in same_treatment)]),
        _dependence(standings, repaired),
        *([_inadequacy(main)] if main.inadequate else []),
        *asides,
        "Steadier means a lower coefficient of variation (COV): the prediction is less sensitive to the scatter of "
        "the parameters. It does not show that a model predicts measured tests better.",
    )


def _answer(main: Standing, quantity: str, repaired: bool) -> str:
    steadiest, lowest = ("steadier", "lower") if len(main.wins) == 2 else ("steadiest", "lowest")
    opening = f"{main.leader} is the {steadiest}." if main.leader else f"No soil is clearly the {steadiest}."
    left_out = f" The count leaves out {_points(main.left_out)} at which a soil has no COV." if main.left_out else ""
    return (
        f"{opening} By {METHOD_NAMES[main.method]}, with {treatment_words(main.correlation, repaired)}, the COV of "
        f"{quantity} is {main.ranges()}. Of the {_points(main.points)} compared (each a cell pressure and a load), "
        f"the COV is {lowest} for {main.tally()}.{left_out}"
    )


def _second_opinion(main: Standing, other: Standing) -> str:
    if not other.points:
        return f"{METHOD_NAMES[other.method]} has no point at which to compare them."
    basis = ", on the draws that have admissible parameters and do not fail," if other.method == "mc" else ""
    stance = "agrees" if other.leader == main.leader else "disagrees"
    return f"{METHOD_NAMES[other.method]}{basis} {stance} ({other.tally()}), with a COV of {other.ranges()}."


def _dependence(standings: Sequence[Standing], repaired: bool) -> str:
    main = standings[0]
    others = [each for each in standings if each.correlation != main.correlation and each.points]
    if not others:
        return (
            "The verdict does not depend on the treatment of the correlations, because no other treatment applies here."
        )
    own = {each.method: each for each in standings if each.correlation == main.correlation}
    changed = [each for each in others if each.leader != own[each.method].leader]
    if changed:
        cases = "; ".join(
            f"by {METHOD_NAMES[each.method]} with {treatment_words(each.correlation, repaired)}, "
            f"{each.leader or 'no soil'} leads"
            for each in changed
        )
        opening = f"The verdict depends on the treatment of the correlations: {cases}."
    elif any(each.wins != own[each.method].wins for each in others):
        opening = (
            "The winning margin depends on the treatment of the correlations, but the verdict is the same under each."
        )
    else:
        opening = "The verdict does not depend on the treatment of the correlations."
    counts = [
        f"With {treatment_words(each.correlation, repaired)}, {METHOD_NAMES[each.method]} favours {each.tally()}."
        for each in others
        if each.method == main.method
    ]
    return " ".join([opening, *counts])


def _inadequacy(main: Standing) -> str:
    return (
        f"{METHOD_NAMES[main.method]} is inadequate for at least one soil at {main.inadequate} of "
        f"{_points(main.points)}, because the response is too nonlinear there. Take the size of the COV from Monte "
        "Carlo."
    )


def _points(count: int) -> str:
    return f"{count} point{'' if count == 1 else 's'}"
