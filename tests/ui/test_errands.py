import threading

import pytest

from potcore import InputError
from potcore.ui import uploads
from potcore.ui.cache import CACHE
from potcore.ui.downloads import Offer
from potcore.ui.errands import in_turn
from potcore.ui.jobs import UNEXPECTED, Frame


def thread_name(*_, name=None):
    return threading.current_thread().name


def in_steps():
    yield Frame(label="half")
    return thread_name()


def test_an_upload_is_decoded_by_the_scheduler_whoever_asks():
    assert uploads._accept("a.txt", b"words", thread_name).value == "pot-solver"
    assert in_turn(lambda: uploads._accept("b.txt", b"words", thread_name).value) == "pot-solver"


@pytest.mark.parametrize("build", [thread_name, in_steps])
def test_a_download_is_built_by_the_scheduler_handed_out_once_and_not_cached(build):
    offer, size = Offer(), CACHE.size
    assert offer.begin() is None
    offer.build = build
    assert offer.begin().job.ended.wait(30)
    assert [offer.take(), offer.take()] == ["pot-solver", None]
    assert size == CACHE.size


def test_a_failure_reaches_the_caller_as_a_sentence():
    with pytest.raises(InputError, match=UNEXPECTED):
        in_turn(lambda: 1 / 0)


def test_uploads_are_bounded_singly_and_together_and_free_their_room(monkeypatch):
    monkeypatch.setenv("POT_EXPLORER_MAX_UPLOAD_MB", "1")
    monkeypatch.setenv("POT_EXPLORER_ALL_UPLOADS_MB", "1.5")
    with pytest.raises(InputError, match="limit of 1 MB"):
        uploads._accept("large", bytes(1_000_001), thread_name)
    first = uploads._accept("first", bytes(10**6), thread_name)
    with pytest.raises(InputError, match="no room for second"):
        uploads._accept("second", bytes(10**6), thread_name)
    del first
    assert uploads._accept("second", bytes(10**6), thread_name).uploaded
