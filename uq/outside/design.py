"""A table of parameter sets to run, which holds all that is needed to analyse the results."""

import os
from dataclasses import dataclass, replace
from typing import Any, Self
from urllib.parse import parse_qs, urlencode

import numpy as np
import pandas as pd

from uq.display import Displayed, View
from uq.distributions.joint import JointDistribution
from uq.errors import UqError, announce, whole_number
from uq.moments import origin_of
from uq.outside.results import matched
from uq.sampling.conclusion import summarise_draws
from uq.sampling.result import MonteCarloResult
from uq.sensitivity.morris import MorrisScheme
from uq.sensitivity.players import Groups, players_of
from uq.sensitivity.ranking import Ranking
from uq.sensitivity.review import unconfirmed
from uq.sensitivity.running import design_for, summarise
from uq.sensitivity.scheme import Scheme, blocks_of, parameter_values
from uq.sensitivity.shapley import ShapleyScheme
from uq.sensitivity.sobol import SobolScheme
from uq.sensitivity.sweep import SMALL_SHARE
from uq.sensitivity.tally import conclude
from uq.surrogates.building import require_few, surrogate_from_runs
from uq.surrogates.fit import FEWEST_RUNS
from uq.surrogates.record import Record
from uq.surrogates.result import Surrogate
from uq.surrogates.spacing import spread_normals

_FORMATS = {"morris": 2, "surrogate": 3}
"""Format 2 changed the steps of a Morris design, and 3 added surrogate designs. The others are written as format 1."""
_READABLE = (1, *_FORMATS.values())
_SPREAD = "spread"
_OTHER_DISTRIBUTION = (
    "The design was not drawn from this distribution. The results are for the distribution that you have given here. "
    "If you did not mean to change it, give the same parameters and options as when the design was drawn."
)
_ON_A_GRID = (
    "This Morris design lies on a grid of eight levels, so it cannot detect an effect that is periodic or that acts "
    "only in the tail of a distribution. Before you drop a parameter for its small share, draw a new design, which "
    "has no grid."
)
_SCHEMES: dict[str, type[Scheme]] = {kind.name: kind for kind in (ShapleyScheme, SobolScheme, MorrisScheme)}
_BOOKKEEPING = ["_batch", "_tag", "_design"]
_MOST_RUNS = 5_000_000


@dataclass(frozen=True, eq=False, repr=False)
class OutsideDesign(Displayed):
    """A table of parameter sets to run in another program, with all that is needed to analyse the results.

    Make one with `draw`, `save` it, and run the program once for each row. Then pass a table of results to `moments`,
    `rank` or `surrogate`. That table has the column `id`, a column for each output, and optionally `status`. Its rows
    may come in any order, and an empty value marks a failed run.

    Attributes:
        method: The analysis for which the design was drawn.
        samples: The number of samples. For a ranking, each sample is a block of several runs.
        seed: The seed of the random numbers.
        sampler: How the draws were made.
        players: The names of the parameters, or groups of parameters, that a ranking compares.
    """

    method: str
    samples: int
    seed: int
    sampler: str
    players: tuple[str, ...]
    _table: pd.DataFrame
    _format: int = 1

    @classmethod
    def draw(
        cls,
        parameters: JointDistribution,
        samples: int,
        method: str = "mc",
        *,
        groups: Groups | None = None,
        seed: int = 0,
        sampler: str = "sobol",
    ) -> Self:
        """Draw a new design.

        Args:
            parameters: The joint distribution of the program's parameters.
            samples: The number of samples. A sample is one run for `mc` and `surrogate`, and a block of several runs
                for a ranking. `len(design)` is the number of runs.
            method: `mc` for means, sds and quantiles; `surrogate` to fit a surrogate; or `shapley`, `sobol` or `morris`
                to rank the parameters.
            groups: Named lists of parameters, such as `{"stiffness": ["K", "n"]}`. Each list is ranked as a whole.
            seed: The seed of the random numbers. The same seed gives the same result.
            sampler: `plain`, `lhs` or `sobol`, as for `monte_carlo`. A surrogate design is always a Latin hypercube.
        """
        if method not in ("mc", "surrogate", *_SCHEMES):
            raise UqError(f"No design for the method {method!r}. Use one of mc, surrogate, {', '.join(_SCHEMES)}.")
        if taken := [name for name in ("id", "status", *_BOOKKEEPING) if name in parameters.means]:
            raise UqError(f"A design keeps the column name {taken[0]!r} for itself. Rename that parameter.")
        players, kind = players_of(parameters, groups), _SCHEMES.get(method)
        if method == "surrogate":
            samples, seed = whole_number("samples", samples, FEWEST_RUNS), whole_number("seed", seed, 0)
            table = _numbered(_spread(parameters, samples, seed, 0).assign(_batch=0, _tag=0))
            return cls(method, samples, seed, _SPREAD, tuple(players), table, _FORMATS[method])
        design = design_for(kind.normals_per_parameter if kind else 1, parameters, samples, sampler, seed)
        runs = _runs(method, len(players))
        if design.samples * runs > _MOST_RUNS:
            raise UqError(
                f"The design would have {design.samples * runs:,} runs, and the limit is {_MOST_RUNS:,}. Take fewer "
                "samples."
            )
        scheme, tables = kind(parameters, players) if kind else None, []
        for normals, batches in blocks_of(design, 1024):
            scores, tags = scheme.lay_out(normals) if scheme else (parameters.scores(normals)[:, None], 0 * batches)
            table = parameters.to_table(parameter_values(parameters, scores.swapaxes(1, 2)))
            tables.append(table.assign(_batch=np.repeat(batches, runs), _tag=tags.T.ravel()))
        table = _numbered(pd.concat(tables))
        return cls(method, design.samples, design.seed, sampler, tuple(players), table, _FORMATS.get(method, 1))

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each run, which holds its `id` and its parameter values."""
        return self._table.drop(columns=_BOOKKEEPING, errors="ignore")

    def to_csv(self) -> str:
        """Return the text that `save` writes: the runs, and further columns that `load` needs."""
        about = {key: getattr(self, key) for key in ("method", "samples", "seed", "sampler", "players")}
        # As a query string, it holds no comma or quote that could trip a simple reader.
        cells = [urlencode({"format": self._format, **about}, doseq=True), *[""] * (len(self._table) - 1)]
        return self._table.assign(_design=cells).to_csv(index=False, lineterminator="\n")

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the design to a CSV file.

        Results cannot be analysed without their design, so an existing file is replaced only if `force` is true.
        """
        text = self.to_csv()
        try:
            with open(path, "w" if force else "x", encoding="utf-8", newline="") as file:
                file.write(text)
        except FileExistsError:
            raise UqError(f"{path} exists. Choose another name, or pass force=True to replace it.") from None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a design from a CSV file that `save` wrote. A file with runs missing is refused."""
        damaged = (
            f"{path} is not a whole design as soiluq saves it: rows or columns are missing or have been changed. Give "
            "the file exactly as it was written."
        )
        try:
            table = pd.read_csv(path, dtype={"_design": str}).sort_values("id", ignore_index=True)
            about = parse_qs(str(table.pop("_design").iloc[0]))
            if (version := int(about["format"][0])) in _READABLE:
                method, samples, seed, sampler = (about[key][0] for key in ("method", "samples", "seed", "sampler"))
                design = cls(method, int(samples), int(seed), sampler, tuple(about["players"]), table, version)
                near_a_limit = int(table["_tag"].sum()) if method == "surrogate" else 0
                ids = np.arange(design.samples * _runs(method, len(design.players)) + near_a_limit) + 1
                whole = np.array_equal(table["id"], ids) and np.isfinite(table[["_batch", "_tag"]].to_numpy()).all()
        except (ValueError, KeyError, TypeError, IndexError):
            raise UqError(damaged) from None
        if version not in _READABLE:
            raise UqError(
                f"{path} is a design of format {version}, which is newer than this version can read. Upgrade soiluq."
            )
        if not whole:
            raise UqError(damaged)
        return design

    def moments(self, results: Any, *, allow_missing: bool = False) -> MonteCarloResult:
        """Return the mean, sd and quantiles of each output, in the form that `monte_carlo` gives.

        A design for a ranking contributes the first run of each block. Runs that were added near a limit are left out,
        because they are not a random sample of the distribution.

        Args:
            results: The table of results, as described for the class.
            allow_missing: Whether a run with no row in `results` counts as a failed run. Otherwise it is refused.
        """
        if self.method in _SCHEMES and not _SCHEMES[self.method].base_is_a_draw:
            raise UqError(
                f"A {self.method} design only screens the parameters, so it gives no moments (mean and sd). For "
                "those, draw a design with the method mc."
            )
        layout, values, status = matched(results, self._table, allow_missing)
        bases = np.flatnonzero(self._is_fair)[:: _runs(self.method, len(self.players))]
        draws = self.to_frame().drop(columns="id").iloc[bases].reset_index(drop=True)
        replicates = self._table["_batch"].to_numpy()[bases] * (self.sampler != "plain" and self.method != "surrogate")
        result = summarise_draws(layout, draws, values[:, bases], status[:, bases], replicates, self.seed, self.sampler)
        announce(result.warnings)
        return result

    def rank(self, results: Any, *, allow_missing: bool = False) -> Ranking:
        """Return the ranking of the parameters, for a design that was drawn for `shapley`, `sobol` or `morris`.

        Args:
            results: The table of results, as described for the class.
            allow_missing: Whether a run with no row in `results` counts as a failed run. Otherwise it is refused.
        """
        if self.method not in _SCHEMES:
            raise UqError(
                f"A design for {self.method} gives no ranking of its own. To rank the parameters, draw a design for "
                f"one of {', '.join(_SCHEMES)}, or fit a surrogate to this design."
            )
        kind, (layout, values, status) = _SCHEMES[self.method], matched(results, self._table, allow_missing)

        def by_block(runs: np.ndarray) -> np.ndarray:
            return runs.reshape(*runs.shape[:-1], self.samples, -1).swapaxes(-1, -2)

        tags, batches = (by_block(self._table[column].to_numpy(dtype=int)) for column in ("_tag", "_batch"))
        origin = origin_of(values)
        ranking = conclude(
            kind.name,
            kind.measures,
            summarise((by_block(values), by_block(status), tags), batches[0], origin, kind.terms),
            origin,
            layout,
            self.players,
            samples=self.samples,
            seed=self.seed,
            base_is_a_draw=kind.base_is_a_draw,
        )
        if self.method != "morris" or self._format > 1:
            ranking = unconfirmed(ranking)
        elif not (ranking.share.flat >= SMALL_SHARE).all():
            ranking = replace(ranking, warnings=(*ranking.warnings, _ON_A_GRID))
        announce(ranking.warnings)
        return ranking

    def surrogate(
        self, parameters: JointDistribution, results: Any, *, allow_missing: bool = False, **options: Any
    ) -> Surrogate:
        """Fit a `Surrogate` to the results, and return it.

        Args:
            parameters: The distribution from which the design was drawn. The design does not store it.
            results: The table of results, as described for the class.
            allow_missing: Whether a run with no row in `results` counts as a failed run. Otherwise it is refused.
            **options: Further arguments of `surrogate_from_runs`, such as `limit`.
        """
        self._require_suited(parameters)
        layout, values, status = matched(results, self._table, allow_missing)
        record = Record(self.to_frame().drop(columns="id"), layout, values, status, self._is_fair)
        fitted = surrogate_from_runs(parameters, record, **options)
        if not self._is_drawn_from(parameters):
            announce([_OTHER_DISTRIBUTION])
            fitted.warnings += (_OTHER_DISTRIBUTION,)
        return fitted

    def extended(self, parameters: JointDistribution, count: int, near: Surrogate | None = None) -> Self:
        """Return a longer design for a surrogate: the same runs under the same ids, followed by new ones.

        Args:
            parameters: The distribution from which the design was drawn.
            count: The number of runs to add. By default they are spread over the distribution.
            near: A surrogate that was fitted with a limit. The new runs then lie near that limit, and there are fewer
                than `count` if fewer are enough to settle its probability.
        """
        self._require_suited(parameters)
        require_few(len(self) + (count := whole_number("count", count, 1)))
        added = _spread(parameters, count, self.seed, len(self)) if near is None else near.next_runs(count)
        # For a surrogate, a batch is one round of runs, and a tag marks a run near a limit.
        old = self._table if self.method == "surrogate" else self._table.assign(_batch=0, _tag=0)
        added = added.assign(_batch=old["_batch"].max() + 1, _tag=int(near is not None))
        table = _numbered(pd.concat([old.drop(columns="id"), added]))
        samples = self.samples + count * (near is None)
        return replace(self, method="surrogate", samples=samples, _table=table, _format=_FORMATS["surrogate"])

    @property
    def _is_fair(self) -> np.ndarray:
        return (self._table["_tag"].to_numpy() == 0) | (self.method != "surrogate")

    def _require_suited(self, parameters: JointDistribution) -> None:
        if self.method in _SCHEMES:
            raise UqError(
                f"The runs of a {self.method} design are too much alike to fit a surrogate, and the design ranks the "
                "parameters without one. For a surrogate, draw a design with the method surrogate."
            )
        if set(names := list(self.to_frame().drop(columns="id"))) != set(parameters.means):
            raise UqError(
                f"The design has the parameters {', '.join(names)}, and not {', '.join(parameters.means)}. "
                "Give the distribution that it was drawn from."
            )

    def _is_drawn_from(self, parameters: JointDistribution) -> bool:
        first = self._table[self._table["_batch"] == 0] if self.method == "surrogate" else self._table
        method = "surrogate" if self.sampler == _SPREAD else "mc"
        again = self.draw(parameters, len(first), method, seed=self.seed, sampler=self.sampler).to_frame()
        names = list(parameters.names)
        return bool((np.abs(again[names].to_numpy() - first[names].to_numpy()) <= 0.01 * parameters.sd).all())

    def __len__(self) -> int:
        return len(self._table)

    def _view(self) -> View:
        return View(f"OutsideDesign ({self.method}, {len(self):,} runs)", self.to_frame())


def _runs(method: str, players: int) -> int:
    return 1 if method in ("mc", "surrogate") else _SCHEMES[method].runs(players)


def _spread(parameters: JointDistribution, count: int, seed: int, earlier: int) -> pd.DataFrame:
    require_few(earlier + count)
    return parameters.to_table(parameters.from_normal(spread_normals(len(parameters.names), count, seed, earlier)))


def _numbered(table: pd.DataFrame) -> pd.DataFrame:
    table = table.reset_index(drop=True)
    table.insert(0, "id", table.index + 1)
    return table
