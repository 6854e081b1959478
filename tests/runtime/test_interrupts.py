import signal
import time
from functools import partial

import pytest

from gdsearch.runtime import interrupts
from gdsearch.runtime.errand import Errand


@pytest.fixture(autouse=True)
def own_handlers():
    before = {request: signal.getsignal(request) for request in interrupts.REQUESTS}
    yield
    for request, handler in before.items():
        signal.signal(request, handler)


def test_requests_in_quick_succession_are_one(monkeypatch):
    monkeypatch.setattr(interrupts, "SAME_REQUEST_S", 3600.0)
    interrupts.interrupt_on_requests()
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGTERM)
    signal.raise_signal(signal.SIGTERM)
    monkeypatch.setattr(interrupts, "SAME_REQUEST_S", 0.0)
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGTERM)


def test_nohup_keeps_its_meaning():
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    interrupts.interrupt_on_requests()
    assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN


def test_an_errand_gives_what_it_has_by_the_deadline():
    with Errand(partial(map, time.sleep, [0, 3600])) as errand:
        assert next(errand.results(time.monotonic() + 60)) is None
        assert list(errand.results(time.monotonic() + 0.05)) == [] and not errand.done
