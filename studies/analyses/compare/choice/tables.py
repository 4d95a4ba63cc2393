"""The tables of a choice among models."""

from models.core.quantities import is_stress
from studies.analyses.compare.choice.study import ModelChoice
from studies.report.labels import display_scale
from studies.report.table import Column, Table, fixed


def choice_tables(choice: ModelChoice) -> list[Table]:
    frame, tests = choice.to_frame(), choice.by_test()
    columns = [
        Column("model", list(frame["model"]), numeric=False),
        Column("score", fixed(100 * frame["score"], 1)),
        *(
            Column(heading, fixed(frame[key], 1), "log density")
            for heading, key in (("sum", "elpd"), ("+-", "elpd_se"))
        ),
        *(
            Column(h, fixed(frame[key], 1), "against highest")
            for h, key in (("gap", "difference"), ("+-", "difference_se"))
        ),
        Column("weight", fixed(frame["weight"], 2)),
    ]
    for output in (name.removesuffix("_error") for name in frame if name.endswith("_error")):
        scale, group = 100 if is_stress(output) else display_scale(output), output.replace("_", " ")
        columns.append(Column("error", fixed(scale * frame[f"{output}_error"], 2), group))
        columns.append(Column("% in band", fixed(100 * frame[f"{output}_coverage"], 0), group))
    footnote = (
        "The score is that of `soiluq assess`, and lower is better. The log density says how probable the model "
        "found the readings that were left out, and higher is better; +- is a standard error. The weight is the "
        "model's part in the best mixture of the models (stacking). Errors are root mean square errors, in percent "
        "of the peak for stresses and in percentage points for strains. The band should hold 90% of a new specimen's "
        "readings."
    )
    details = [Column("test", list(dict.fromkeys(tests["test"])), numeric=False)]
    for model, rows in tests.groupby("model", sort=False):
        marks = [
            f"{k}{'*' if again else ''}" for k, again in zip(fixed(rows["pareto_k"], 2), rows["refitted"], strict=True)
        ]
        details += [Column("density", fixed(rows["log_density"], 1), model), Column("k", marks, model)]
    refits = (
        "k (Pareto k) checks the shortcut, importance sampling, that predicts a test without a new fit. *: k was too "
        "high, so the model was fitted again without that test."
    )
    return [
        Table("Each test predicted from the others", columns, (footnote,)),
        Table("Test by test", details, (refits,)),
    ]
