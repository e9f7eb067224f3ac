"""Random numbers that follow from what they are drawn for, and not from how many were drawn before.

So a mill or a market meets the same luck in two studies that differ elsewhere, and in any order of rows.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spatialforest.core import Floats

Keys = NDArray[np.uint64]
_TRUNCATION = 2.0  # standard deviations


def keys_of(names: Iterable[str]) -> Keys:
    """A number for each id, the same on every machine."""
    return np.frombuffer(b"".join(hashlib.blake2b(name.encode(), digest_size=8).digest() for name in names), "<u8")


@dataclass(frozen=True)
class Draws:
    """An array of independent draws, which `of` refines."""

    state: Keys

    @classmethod
    def from_seed(cls, seed: int) -> Self:
        """The root of a study's draws."""
        return cls(np.array([seed], dtype=np.uint64))

    def of(self, key: str | ArrayLike) -> Self:
        """The draws for a purpose, or for each of an array of whole numbers, broadcast against these."""
        keys = keys_of([key]) if isinstance(key, str) else np.asarray(key).astype(np.uint64)
        return type(self)(_mixed(_mixed(self.state) ^ keys))

    def uniform(self) -> Floats:
        """Between −0.5 and 0.5."""
        return np.asarray(((self.state >> np.uint64(12)) + 0.5) / 2**52 - 0.5)

    def normal(self) -> Floats:
        """Standard normal, truncated at two standard deviations."""
        from scipy.special import ndtr, ndtri

        return np.asarray(ndtri(0.5 + self.uniform() * (2 * ndtr(_TRUNCATION) - 1)))


def _mixed(bits: Keys) -> Keys:
    """SplitMix64 (Steele, Lea and Flood 2014). NumPy's generators cannot take an array of seeds."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))
