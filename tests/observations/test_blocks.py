"""Blocks by kind behave as the one table that they stand for, and hold no cell of another kind."""

import tracemalloc

import numpy as np
import pytest
from model.systems import image, problem_of

from exosoft_core.assembly.problem import Problem
from exosoft_core.core.model.observations import Observations


def table(generator, count):
    is_rv = generator.random(count) < 0.6
    return {
        "kind": np.where(is_rv, "rv", "astrometry"),
        "time": generator.uniform(50000, 60000, count),
        "instrument": generator.choice(["a", "longer name", "\N{GREEK SMALL LETTER PI}"], count),
        "rv": np.where(is_rv, generator.normal(size=count), np.nan),
        "ra": np.where(is_rv, np.nan, generator.normal(size=count)),
    }


def assert_holds(observations, columns):
    assert len(observations) == len(columns["time"])
    for name, column in columns.items():
        np.testing.assert_array_equal(observations.cells(name, np.arange(len(column))), column)


@pytest.mark.parametrize("seed", range(20))
def test_selecting_and_joining_are_those_of_the_table(seed):
    generator = np.random.default_rng(seed)
    first, second = (table(generator, generator.integers(1, 12)) for _ in range(2))
    whole = {name: np.append(first[name], second[name]) for name in first}
    joined = Observations.join([Observations.from_table(one) for one in (first, second)])
    assert_holds(joined, whole)
    picked = generator.integers(len(joined), size=7)
    assert_holds(joined.select(picked), {name: one[picked] for name, one in whole.items()})
    assert "ra" not in joined.of_kind("rv").columns
    assert "rv" not in joined.of_kind("astrometry").columns


def test_many_rows_are_stored_as_their_own_arrays_and_never_as_text_or_objects():
    count, few = 200_000, problem_of("companions: {B: {}}", image())
    labels = {"instrument": "one", "body": "primary", "relative_to": "observer"}
    many = Observations.from_columns("rv", time=np.arange(count), rv=1.0, rv_err=1.0, **labels)
    problem = Problem(few.settings, Observations.join([few.observations, many]))
    tracemalloc.start()
    text, blocks = problem.stored()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(text) < 5000
    assert sum(one.nbytes for block in blocks.values() for one in block.values()) < 45 * count
    assert peak < 150 * count
    restored = Problem.restored(text, blocks, "").observations
    assert_holds(restored, {"time": np.append(58500, np.arange(count))})
    assert restored.distinct("instrument") == ["camera", "one"]
