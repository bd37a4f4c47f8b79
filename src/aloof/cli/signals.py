"""Ctrl-C, SIGTERM and SIGHUP: each ends a command in the same way, with its answer written."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

# Windows has no SIGHUP, and sends SIGBREAK for Ctrl-Break.
_ENDING = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]


class _State:
    received: int | None = None
    holding: bool = False


_state = _State()


def received() -> bool:
    return _state.received is not None


def cause() -> str:
    """What interrupted the command, in the user's words."""
    return next((each.name for each in _ENDING if each == _state.received), "Ctrl-C")


def exit_status() -> int:
    """That of an interrupted command, as a shell would give it."""
    return 128 + (_state.received or signal.SIGINT)


@contextmanager
def interrupting() -> Iterator[None]:
    """In the block each of the three raises KeyboardInterrupt, unless it was ignored before."""
    _state.received = None
    before = signal.getsignal(signal.SIGINT)
    first = threading.Lock()

    def interrupt(number: int, _: FrameType | None) -> None:
        if number == signal.SIGINT and before == signal.SIG_IGN:
            return
        _state.received = _state.received or number
        if not _state.holding:
            raise KeyboardInterrupt
        _state.holding = False

    def pass_on(number: int, frame: FrameType | None) -> None:
        # A closing terminal and `timeout` send their signal twice, which is not impatience.
        # The second may come inside this very handler, so the test and the mark are one step.
        if first.acquire(blocking=False) and _state.received is None:
            handler = signal.getsignal(signal.SIGINT)  # A running solver has wrapped `interrupt`.
            (handler if callable(handler) else interrupt)(number, frame)

    handlers: dict[int, Any] = {}
    is_ours = before in (signal.default_int_handler, signal.SIG_IGN)
    if is_ours and threading.current_thread() is threading.main_thread():
        # A script's background job ignores Ctrl-C, and the solver still needs a handler to wrap.
        handlers[signal.SIGINT] = interrupt
        handlers |= {each: pass_on for each in _ENDING if signal.getsignal(each) == signal.SIG_DFL}
    replaced = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in reversed(replaced.items()):
            signal.signal(number, handler)


@contextmanager
def held() -> Iterator[None]:
    """One signal waits until the block has ended. A further Ctrl-C does not."""
    _state.holding = True
    try:
        yield
    finally:
        _state.holding = False
    if received():
        raise KeyboardInterrupt
