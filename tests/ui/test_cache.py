import threading
import time
from contextvars import copy_context

import numpy as np
import pytest

from potcore import Problem
from potcore.ui.cache import Cache, Private, call_key, current_visitor, size_of
from potcore.ui.uploads import Input


def megabyte(*_):
    return np.zeros(125_000)


def slow_object():
    time.sleep(0.05)
    return object()


def as_visitor(name, function, *arguments):
    context = copy_context()
    context.run(current_visitor.set, name)
    return context.run(function, *arguments)


def test_the_entry_used_longest_ago_goes_first(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_CACHE_MB", "2.5")
    cache = Cache()
    first, second = cache.call(megabyte, 1), cache.call(megabyte, 2)
    cache.call(megabyte, 1)
    cache.call(megabyte, 3)
    assert cache.size <= 2.5e6
    assert cache.call(megabyte, 1) is first
    assert cache.call(megabyte, 2) is not second


@pytest.mark.parametrize(
    ("argument", "shared"),
    [
        (("coffee", 0.5, None), True),
        (Input("coffee", megabyte), True),
        (Input("coffee", megabyte, private=Private("token")), False),
        ({"nested": [np.ones(3)]}, False),
        (b"a file", False),
        (Problem([1], [1], [[0]], alpha=1), False),
    ],
)
def test_only_samples_are_shared_and_the_rest_leaves_with_its_owner(argument, shared):
    cache = Cache()
    cache.welcome("me")
    cache.welcome("you")
    mine = as_visitor("me", cache.call, megabyte, argument)
    assert as_visitor("me", cache.call, megabyte, argument) is mine
    assert (as_visitor("you", cache.call, megabyte, argument) is mine) == shared
    cache.forget("me")
    assert (as_visitor("me", cache.call, megabyte, argument) is mine) == shared


def test_a_job_that_ends_after_its_visitor_has_left_caches_nothing():
    cache = Cache()
    cache.welcome("me")
    cache.forget("me")
    as_visitor("me", cache.call, megabyte, b"a photo")
    assert cache.size == 0


def test_simultaneous_calls_compute_once():
    cache, values = Cache(), []
    threads = [threading.Thread(target=lambda: values.append(cache.call(slow_object))) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert values == [values[0]] * 4


def test_a_function_with_hidden_inputs_is_refused():
    with pytest.raises(TypeError, match="top-level"):
        call_key(lambda: None, ())


def test_size_counts_what_views_and_objects_keep_alive_once():
    cost = np.zeros((500, 250))
    assert size_of([cost[:1], Problem(np.ones(500), np.ones(250), cost, alpha=1)]) == pytest.approx(1e6, rel=0.02)
