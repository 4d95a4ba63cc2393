"""The tables and plots of a posterior."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from studies.analyses.fit.study import Fit
from studies.common.errors import InputError, require_choice
from studies.common.units import significant
from studies.report.axes import COLOURS, finish_axes, new_axes
from studies.report.html import Gallery, render
from studies.report.table import Column, Table, fixed

_PRIOR = "#9AA4AC"
_BINS = 50


def posterior_tables(fit: Fit) -> list[Table]:
    if not fit.posterior:
        return []
    frame, errors = fit.posterior.summary(), fit.posterior.errors()
    intervals = [
        Column(f"{level}%", [significant(value, 3) for value in frame[f"{prefix}q{level:02}"]], group)
        for group, prefix in (("prior", "prior_"), ("posterior", ""))
        for level in (5, 50, 95)
    ]
    columns = [
        Column("parameter", list(frame["parameter"]), numeric=False),
        *intervals,
        Column("width left%", fixed(100 * frame["narrowing"], 0)),
        Column("R-hat", fixed(frame["r_hat"], 3)),
        Column("ESS", fixed(frame["ess"], 0)),
    ]
    width = "Width left is the posterior's sd over the prior's. Near 100%, the tests say nothing of that parameter."
    scale = np.where(errors["readings"] == "peak_angle", 1, 100)
    sources = {"specimen": "between specimens", "misfit": "model's misfit", "noise": "reading noise"}
    sizes = [Column(heading, fixed(scale * errors[source], 3)) for source, heading in sources.items()]
    sizes.insert(1, Column("their stretch%", fixed(100 * errors["specimen_stretch"], 1)))
    units = (
        "These sds are in percent of the strength for the deviator, in points for volumetric strain, in degrees for "
        "angles, and otherwise in percent of the test's own scale. Stretch is how much their strains differ. "
        "The noise is never taken as under 0.5%, or 0.04 points."
    )
    kinds = Column("readings", [kind.replace("_", " ") for kind in errors["readings"]], numeric=False)
    return [
        Table("The soil's mean behaviour: prior against posterior", columns, (width,)),
        Table("What a new specimen adds to that", [kinds, *sizes], (units,)),
    ]


def plot_posterior(fit: Fit, parameter: str, *, ax: Axes | None = None) -> Axes:
    """A parameter's prior and posterior, each scaled to the same height."""
    if not fit.posterior:
        raise InputError(f"A fit by {fit.method} has no posterior. Fit with the method bayes.")
    require_choice("parameter", parameter, list(fit.posterior.prior_draws))
    ax, key = ax or new_axes(), {}
    sets = {"prior": fit.posterior.prior_draws[parameter], "posterior": fit.posterior.draws[parameter]}
    for (label, draws), colour in zip(sets.items(), (_PRIOR, COLOURS[0]), strict=True):
        counts, edges = np.histogram(draws, _BINS // 2, tuple(draws.quantile([0.005, 0.98])))
        ax.stairs(counts / counts.max(), edges, fill=True, color=colour, alpha=0.65)
        key[label] = Patch(color=colour, alpha=0.65)
    ax.set(yticks=[], ylim=(0, 1.4))
    return finish_axes(ax, key, parameter, "")


def posterior_gallery(fit: Fit) -> Gallery | None:
    if not fit.posterior:
        return None
    images = [
        render(f"Prior and posterior of {name}", partial(plot_posterior, fit, name), (3.6, 2.0))
        for name in fit.posterior.prior_draws
    ]
    return Gallery(
        "Prior against posterior", "Where the two are alike, the tests do not determine the parameter.", images
    )
