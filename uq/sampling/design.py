"""Standard normal draws, in pieces that depend on the seed alone and not on who computes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from uq.errors import UqError, whole_number
from uq.sampling import sobol_points

SAMPLERS = ("plain", "lhs", "sobol")
CHUNK = 4096
REPLICATES = 32


def keyed_generator(seed: int, *key: int) -> np.random.Generator:
    """Each key has a stream of its own, so that any thread or machine may draw it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


class Piece(NamedTuple):
    replicate: int
    start: int
    size: int


Chunk = tuple[Piece, ...]


@dataclass(frozen=True)
class Design:
    """A plan of standard normal draws.

    Stratified draws are not independent, so they come in independent replicates, whose spread gives the sampling error.
    """

    dimensions: int
    samples: int
    sampler: str
    seed: int
    replicated: bool = False
    """Whether plain draws come in replicates too."""

    def __post_init__(self) -> None:
        if self.sampler not in SAMPLERS:
            raise UqError(f"Unknown sampler {self.sampler!r}. Use one of {', '.join(SAMPLERS)}.")
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))

    @property
    def replicates(self) -> int:
        return min(REPLICATES, self.samples) if self.replicated or self.sampler != "plain" else 1

    def chunks(self) -> Iterator[Chunk]:
        """Groups of pieces, each of at most `CHUNK` draws, and of different replicates."""
        even, extra = divmod(self.samples, self.replicates)
        for start in range(0, even + bool(extra), CHUNK):
            chunk: Chunk = ()
            for replicate in range(self.replicates):
                size = min(CHUNK, even + (replicate < extra) - start)
                if size + sum(piece.size for piece in chunk) > CHUNK:
                    yield chunk
                    chunk = ()
                if size:
                    chunk += (Piece(replicate, start, size),)
            yield chunk

    def normals(self, chunk: Chunk) -> np.ndarray:
        """(dimension, draw)."""
        if self.sampler == "sobol" and self.dimensions:
            return ndtri(self._sobol(chunk))
        return np.ascontiguousarray(np.concatenate([self._piece(piece) for piece in chunk]).T)

    def _piece(self, piece: Piece) -> np.ndarray:
        if self.sampler == "plain" or self.dimensions == 0:
            key = (piece.replicate, piece.start) if self.replicated else (piece.start,)
            return keyed_generator(self.seed, *key).standard_normal((piece.size, self.dimensions))
        from scipy.stats import qmc

        hypercube = qmc.LatinHypercube(self.dimensions, rng=keyed_generator(self.seed, piece.replicate, piece.start))
        return ndtri(np.clip(hypercube.random(piece.size), 2.0**-53, 1 - 2.0**-53))

    def _sobol(self, chunk: Chunk) -> np.ndarray:
        sequence, skip = divmod(chunk[0].start, sobol_points.LONGEST)
        keys = keyed_generator(self.seed, sequence).integers(
            2**32, size=(sobol_points.KEYS, self.dimensions, REPLICATES), dtype="u4"
        )
        sizes = [piece.size for piece in chunk]
        points = sobol_points.unscrambled(self.dimensions, skip, max(sizes))[:, None]
        pieces = sobol_points.scrambled(points, keys[:, :, [piece.replicate for piece in chunk], None])
        return np.hstack([pieces[:, index, :size] for index, size in enumerate(sizes)])
