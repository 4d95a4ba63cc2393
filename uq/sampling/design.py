"""Standard normal draws, in pieces that depend on the seed alone and not on who computes them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from uq.errors import UqError, whole_number

SAMPLERS = ("plain", "lhs", "sobol")
CHUNK = 4096
_REPLICATES = 32
# SciPy reaches a Sobol' point by stepping through the earlier ones, so a longer sequence would cost n^2.
_LONGEST_SOBOL = 2**16
_SOBOL_BITS = 30


class Piece(NamedTuple):
    replicate: int
    start: int
    size: int


Chunk = tuple[Piece, ...]


@dataclass(frozen=True)
class Design:
    """Stratified draws are not independent, so they come in independent replicates, whose spread is the error."""

    dimensions: int
    samples: int
    sampler: str
    seed: int

    def __post_init__(self) -> None:
        if self.sampler not in SAMPLERS:
            raise UqError(f"Unknown sampler {self.sampler!r}. Use one of {', '.join(SAMPLERS)}.")
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))

    @property
    def replicates(self) -> int:
        return 1 if self.sampler == "plain" else min(_REPLICATES, self.samples)

    def chunks(self) -> Iterator[Chunk]:
        """Groups of pieces, each of at most `CHUNK` draws."""
        even, extra = divmod(self.samples, self.replicates)
        chunk: Chunk = ()
        for start in range(0, even + bool(extra), CHUNK):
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
        return np.ascontiguousarray(np.concatenate([self._piece(piece) for piece in chunk]).T)

    def _generator(self, *key: int) -> np.random.Generator:
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=key))

    def _piece(self, piece: Piece) -> np.ndarray:
        if self.sampler == "plain" or self.dimensions == 0:
            return self._generator(piece.start).standard_normal((piece.size, self.dimensions))
        from scipy.stats import qmc

        if self.sampler == "lhs":
            hypercube = qmc.LatinHypercube(self.dimensions, rng=self._generator(piece.replicate, piece.start))
            return ndtri(np.clip(hypercube.random(piece.size), 2.0**-53, 1 - 2.0**-53))
        sequence, skip = divmod(piece.start, _LONGEST_SOBOL)
        sobol = qmc.Sobol(self.dimensions, bits=_SOBOL_BITS, rng=self._generator(piece.replicate, sequence))
        if skip:
            sobol.fast_forward(skip)
        # SciPy warns of any count but a power of two. Half a cell keeps a point off 0.
        points = sobol.random(1 << (piece.size - 1).bit_length())[: piece.size]
        return ndtri(points + 2.0 ** -(_SOBOL_BITS + 1))
