"""The primitives of `Task` and `Channel`."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from queries.primitives.scheduler import deadline_after
from queries.primitives.system import scheduler
from queries.primitives.values import OK, Fault, List, Value, atom, make_list


@dataclass
class Job:
    results: list[Value] = field(default_factory=list)  # It has one when the job is done.


@dataclass
class Channel:
    capacity: int
    messages: deque[Value] = field(default_factory=deque)
    is_closed: bool = False


def handle_number() -> int:
    return next(scheduler().handle_numbers)


def start(body: Callable[[], Value]) -> Job:
    job, pending = Job(), [body]
    # The captures are freed as the call returns, since nothing else then holds the function.
    scheduler().start(lambda: job.results.append(pending.pop()()))
    return job


def join(job: Job) -> Value:
    scheduler().wait(lambda: job.results)
    return job.results[0]


def map_in_order(items: List, function: Callable[[Value], Value]) -> List:
    return make_list([function(item) for item in items])


def send(channel: Channel, message: Value) -> None:
    scheduler().wait(lambda: channel.is_closed or len(channel.messages) < channel.capacity)
    if channel.is_closed:
        raise Fault("cannot send to a closed channel")
    channel.messages.append(message)


def receive(channel: Channel, milliseconds: int | None) -> Value:
    scheduler().wait(lambda: channel.messages or channel.is_closed, deadline_after(milliseconds))
    if channel.messages:
        return OK, channel.messages.popleft()
    return atom("closed" if channel.is_closed else "timeout")


def close(channel: Channel) -> None:
    channel.is_closed = True
