"""Calls of quad inside one another."""

import math

import numpy as np

from singint.scipy import quad


def test_the_zeros_of_a_dead_outer_tail_are_cheap_and_quiet():
    calls = 0

    def f(y, x):
        nonlocal calls
        calls += 1
        return math.exp(-x * x - y * y)

    value, error = quad(lambda x: quad(f, 0, np.inf, args=(float(x),))[0], 0, np.inf)
    assert abs(value - math.pi / 4) <= error and calls < 650_000


def test_inner_calls_go_on_searching_while_that_finds_something():
    def inner(centre):
        return quad(lambda y: np.exp(-((y - centre) ** 2) / 2), -np.inf, np.inf)[0]

    value, _ = quad(lambda x: inner(float(x)), 1500, 1600)
    assert abs(value - 100 * math.sqrt(2 * math.pi)) < 1e-5


def test_one_true_zero_does_not_end_the_searches_that_all_others_need():
    def inner(x):
        return quad(lambda y: x * np.exp(-((y - 4321) ** 2) / 2), 0, np.inf)[0]

    value, _ = quad(lambda x: inner(float(x)), 0, 1)
    assert abs(value - math.sqrt(math.pi / 2)) < 1e-7


def test_a_fruitless_search_is_forgotten_after_its_outer_call():
    assert (
        abs(quad(lambda x: quad(lambda y: float(x) * np.exp(-y), 0, np.inf)[0], 0, 1)[0] - 0.5)
        < 1e-8
    )
    value, _ = quad(lambda y: np.exp(-((y - 4321) ** 2) / 2), 0, np.inf)
    assert abs(value - math.sqrt(2 * math.pi)) < 1e-7
