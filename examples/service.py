"""A web service that answers each request within its deadline.

    pip install fastapi uvicorn
    uvicorn --app-dir examples service:app

Each body is an instance, as ``Instance.to_json`` writes it or just its ``travel_times`` and
``time_windows``, with the request's own keys beside. /docs shows them all.

- POST /solve returns ``Result.to_json()``: the best tour and bound that the deadline allowed.
- POST /resume plans the rest of a day under way, and returns the same.
- POST /slots says which slots a new order can still have.

Bad input gets 422, a body too large 413, and a server too busy 503.
"""

import asyncio
import math
import os
import threading
import time
from abc import abstractmethod
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Annotated, Any, Literal

from fastapi import FastAPI, HTTPException, Request, Response
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

import tsptw_rs as tw

SOLVES_AT_ONCE = os.cpu_count() or 1
MAX_BODY_BYTES = 8 * 2**20
MAX_DEADLINE = 30.0
MAX_SLOTS = 200
MEMORY_PER_SOLVE = 256 * 2**20

Stop = int | str  # an index or a name
Time = float | str  # a number, or text such as "09:30" if the instance has a clock


def refuse_nan(value: float) -> float:
    """It would be written as null, and so would forbid an arc or lift a limit."""
    if math.isnan(value):
        raise ValueError("NaN is not a number")
    return value


Number = Annotated[float, AfterValidator(refuse_nan)]
Window = tuple[Number | None, Number | None]


class Job(BaseModel):
    """An instance. Any key not listed here goes to `Instance.from_json`, which checks it."""

    model_config = ConfigDict(extra="allow", strict=True)

    format: Literal["tsptw_rs.instance"] = "tsptw_rs.instance"
    version: int = 1
    travel_times: list[list[Number | None]] = Field(
        description="null forbids an arc", examples=[[[0, 2, 4], [3, 0, 1], [4, 1, 0]]]
    )
    time_windows: list[Window | list[Window] | None] | None = None
    service_times: list[float] | None = None
    release_times: list[Number | None] | None = None
    costs: list[list[Number | None]] | None = None
    names: list[str] | None = None
    start: Stop = 0
    end: Stop | None = None
    open_route: bool = False
    precedences: list[tuple[Stop, Stop]] = []
    # What is excluded belongs to the request, not to the instance.
    deadline: float = Field(1.0, gt=0, le=MAX_DEADLINE, description="Seconds", exclude=True)

    def instance(self) -> tw.Instance:
        return tw.Instance.from_json(self.model_dump_json())

    @abstractmethod
    def answer(self, day: tw.Instance, **limits: Any) -> str | bytes:
        """The reply, as JSON."""


class Solve(Job):
    objective: tw.Objective = Field("travel", exclude=True)
    initial_tour: list[Stop] | None = Field(None, description="It may lack stops", exclude=True)

    def answer(self, day: tw.Instance, **limits: Any) -> str:
        plan = self.initial_tour
        return tw.solve(day, objective=self.objective, initial_tour=plan, **limits).to_json()


class Resume(Solve):
    """The reply and `initial_tour` number the rest of the day afresh, so go by names."""

    served: list[Stop] = Field(description="The stops done so far, in order", exclude=True)
    time: Time = Field(description="When the vehicle can leave the last of them", exclude=True)
    breaks_taken: int | None = Field(None, exclude=True)

    def instance(self) -> tw.Instance:
        return (
            super().instance().resume(self.served, time=self.time, breaks_taken=self.breaks_taken)
        )


class Offer(BaseModel):
    slot: tuple[float | None, float | None]
    available: bool | None = Field(description="null if the deadline came first")
    tour: tuple[int, ...] | None
    extra_travel: float | None


OFFERS = TypeAdapter(list[Offer])


class Slots(Job):
    stop: Stop = Field(description="The new order", exclude=True)
    slots: list[tuple[Time | None, Time | None]] = Field(max_length=MAX_SLOTS, exclude=True)
    tour: list[Stop] | None = Field(None, description="The current plan", exclude=True)

    def answer(self, day: tw.Instance, **limits: Any) -> bytes:
        offers = tw.offer_slots(day, self.stop, self.slots, self.tour, **limits)
        return OFFERS.dump_json(OFFERS.validate_python(offers, from_attributes=True))


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.cores = asyncio.Semaphore(SOLVES_AT_ONCE)
    with ThreadPoolExecutor(SOLVES_AT_ONCE) as app.state.solvers:
        yield


app = FastAPI(title="Routes with time windows", lifespan=lifespan)


def body_of(kind: type[Job]) -> dict[str, Any]:
    """For the OpenAPI page. As a parameter, a body of any size would be parsed on the loop."""
    content = {"application/json": {"schema": kind.model_json_schema()}}
    return {"requestBody": {"required": True, "content": content}}


@app.post("/solve", openapi_extra=body_of(Solve))
async def solve(request: Request) -> Response:
    return await serve(request, Solve)


@app.post("/resume", openapi_extra=body_of(Resume))
async def resume(request: Request) -> Response:
    return await serve(request, Resume)


@app.post("/slots", openapi_extra=body_of(Slots), response_model=list[Offer])
async def slots(request: Request) -> Response:
    return await serve(request, Slots)


async def serve(request: Request, kind: type[Job]) -> Response:
    arrived = time.monotonic()
    body = await read_body(request)
    try:
        job = await asyncio.to_thread(kind.model_validate_json, body)
        day = await asyncio.to_thread(job.instance)
        # If the client hangs up, cancelling the task frees the core for someone else.
        solving = asyncio.create_task(answer_by(arrived + job.deadline, job, day))
        hung_up = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([solving, hung_up], return_when=asyncio.FIRST_COMPLETED)
            if not solving.done():
                return Response(status_code=499)
            return Response(solving.result(), media_type="application/json")
        finally:
            solving.cancel()
            hung_up.cancel()
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "body"
        raise HTTPException(422, f"{place}: {first['msg']}") from None
    except tw.InputError as error:
        raise HTTPException(422, str(error)) from None


async def read_body(request: Request) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_BODY_BYTES:
            raise HTTPException(413, f"the body is larger than {MAX_BODY_BYTES} bytes")
    return bytes(body)


async def answer_by(deadline: float, job: Job, day: tw.Instance) -> str | bytes:
    """Wait for a free core, then work for whatever time is left."""
    try:
        async with asyncio.timeout(deadline - time.monotonic()):
            await app.state.cores.acquire()
    except TimeoutError:
        raise HTTPException(503, "no core came free before the deadline") from None
    cancel = threading.Event()

    def work() -> str | bytes:
        left = max(deadline - time.monotonic(), 0.0)
        return job.answer(day, time_limit=left, memory_limit=MEMORY_PER_SOLVE, cancel=cancel)

    try:
        return await asyncio.get_running_loop().run_in_executor(app.state.solvers, work)
    finally:
        cancel.set()
        app.state.cores.release()
