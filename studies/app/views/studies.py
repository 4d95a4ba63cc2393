"""What the page shows of each study. The full account is in the study's report."""

from pathlib import Path
from typing import NamedTuple

from studies.analyses.assess import tables as assessed
from studies.analyses.assess.page import curves_gallery
from studies.analyses.assess.verdict import Statement, statement_of
from studies.analyses.predict.galleries import band_galleries, cov_galleries
from studies.analyses.predict.page import summary_of as prediction_summary
from studies.analyses.predict.tables import prediction_tables
from studies.analyses.rank.page import bars_of
from studies.analyses.rank.tables import advice_tables
from studies.analyses.reliability.page import summary_of as probability_summary
from studies.analyses.reliability.tables import probability_table
from studies.analyses.settle.page import page_of as settlement_page
from studies.app.running import Arguments, run_command
from studies.app.worker import Tell
from studies.common.files import write_atomically
from studies.report.images import Gallery
from studies.report.table import Table


class Answer(NamedTuple):
    verdict: list[str]
    galleries: list[Gallery]
    tables: list[Table]
    warnings: list[str]


class Recommendation(NamedTuple):
    model: str
    statement: Statement
    parameters: Table
    curves: Gallery
    models: Table
    passed_over: list[str]
    warnings: list[str]


def assessment(arguments: Arguments, tell: Tell) -> Recommendation:
    found, warnings, _ = run_command(arguments, tell)
    if found.choice.is_left_out:
        curves = curves_gallery("Its prediction of each test from the others", found.left_out[found.recommended], "kPa")
    else:
        curves = curves_gallery("Its fit to the tests", found.fits[found.recommended].validation, "kPa")
    return Recommendation(
        found.recommended,
        statement_of(found, "kPa"),
        assessed.parameter_table(found),
        curves,
        assessed.model_table(found),
        assessed.passed_over(found),
        warnings,
    )


def prediction(arguments: Arguments, tell: Tell) -> Answer:
    study, warnings, _ = run_command(arguments, tell)
    unit = _unit(arguments)
    return Answer(
        [prediction_summary(study)], band_galleries([study], unit), prediction_tables([study], unit), warnings
    )


def covs(arguments: Arguments, tell: Tell) -> Answer:
    """These plots come after the rest of the prediction, since drawing takes longer than predicting."""
    return Answer([], cov_galleries([run_command(arguments, tell).study], _unit(arguments)), [], [])


def ranking(arguments: Arguments, tell: Tell) -> Answer:
    study, warnings, _ = run_command(arguments, tell)
    gallery = Gallery(
        "Shares of the variance", "The shares are averaged over the loads.", [bars_of(study, study.output)]
    )
    return Answer(list(study.verdict), [gallery], advice_tables(study, _unit(arguments)), warnings)


def probability(arguments: Arguments, tell: Tell) -> Answer:
    study, warnings, _ = run_command(arguments, tell)
    unit = _unit(arguments)
    verdict = [probability_summary(each, unit) for each in study.in_both_scopes]
    return Answer(verdict, [], [probability_table(study, unit)], warnings)


def settlement(arguments: Arguments, tell: Tell) -> Answer:
    study, warnings, _ = run_command(arguments, tell)
    page = settlement_page(study, "kPa").content
    galleries = [each for each in (page["overview"], page["causes"]) if each.images]
    return Answer(list(page["verdict"]), galleries, page["results"], warnings)


def saved_file(asked: tuple[Arguments, str], tell: Tell) -> list[str]:
    """Runs a command that writes a file, or else keeps what it prints under the name given. Returns its warnings."""
    arguments, printed_to = asked
    _, warnings, printed = run_command(arguments, tell)
    if printed_to:
        write_atomically(Path(printed_to), printed)
    return warnings


def _unit(arguments: Arguments) -> str:
    return arguments[arguments.index("--unit") + 1] if "--unit" in arguments else "kPa"
