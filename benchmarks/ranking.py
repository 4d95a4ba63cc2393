"""Ranking on the Baekma study: linearised, sampled, and Sobol' indices beside SALib."""

from functools import partial
from itertools import product

import numpy as np
from SALib.analyze import sobol as salib_analysis
from SALib.sample import sobol as salib_design

import models
import studies
import uq
from benchmarks.figures import SEEDED_NOISE, Figure
from benchmarks.numpy_lade import NumpyLade
from benchmarks.processes import over_the_imports
from benchmarks.timing import timed

SOBOL_SAMPLES = 2**14
SHAPLEY_SAMPLES = 2**19


def with_salib(model: NumpyLade, joint: uq.JointDistribution) -> np.ndarray:
    bounds = [[each.lower, each.upper] for each in joint.marginals.values()]
    problem = {"num_vars": len(bounds), "names": list(joint.names), "bounds": bounds}
    outputs = model(salib_design.sample(problem, SOBOL_SAMPLES, calc_second_order=False, seed=1))
    return np.array(
        [salib_analysis.analyze(problem, each, calc_second_order=False, seed=1)["ST"] for each in outputs.T]
    )


def sobol_ratio(soil: studies.Soil, test: models.DrainedTriaxial, label: str) -> float:
    # SALib cannot take a failed run, so the parameters are uniform within half an sd, where none fails.
    narrow = {name: uq.Uniform(m.mean - m.sd / 2, m.mean + m.sd / 2) for name, m in soil.parameters.marginals.items()}
    joint, response = uq.JointDistribution(narrow), test.response(soil.model)
    uq.sobol(response, joint, 64)
    ours, ranking = timed(partial(uq.sobol, response, joint, SOBOL_SAMPLES))
    theirs, totals = timed(partial(with_salib, NumpyLade(test, joint.names), joint))
    np.testing.assert_allclose(totals, ranking.share.flat, atol=0.01)
    print(
        f"Sobol' indices, {label}, {SOBOL_SAMPLES:,} samples: soiluq {ours:.2f} s after "
        f"compiling, SALib {theirs:.2f} s: {theirs / ours:.1f} times as fast"
    )
    return theirs / ours


def run() -> list[Figure]:
    soil, test = studies.load_soil("baekma-double"), studies.baekma_test()
    linearised = partial(uq.shapley, test.response(soil.model), soil.parameters)
    (first, _), (again, _) = timed(linearised), timed(linearised)
    print(f"Linearised Shapley effects, 14 parameters at 18 points: {again:.2f} s; {first:.1f} s with compiling")

    points = [models.DrainedTriaxial(cell, deviator=loads[3]) for cell, loads in zip(test.sigma3, test.at, strict=True)]
    figures = [over_the_imports("linearised ranking", again, 2)]
    for each, point in product(map(studies.load_soil, ("baekma-single", "baekma-double")), points):
        sampling, ranking = timed(partial(uq.shapley, point.response(each.model), each.parameters, SHAPLEY_SAMPLES))
        margin, place = ranking.margins["share"].flat.max(), f"{each.name} at {point.sigma3[0]:.0f} kPa"
        print(f"Sampled Shapley effects, {place}: +-{margin:.3f} in {sampling:.1f} s")
        figures.append(Figure(f"sampled Shapley effects, {place}: the margin", margin, 0.02, noise=SEEDED_NOISE))
        figures.append(over_the_imports(f"sampled Shapley effects, {place}: the time", sampling, 20))

    sobol_ratio(soil, points[1], "one point")
    speed = sobol_ratio(soil, test, "18 points")
    return [*figures, Figure("Sobol' indices: speed over SALib", speed, 5, higher_is_better=True)]
