"""A web service that answers each request within its deadline.

    pip install fastapi uvicorn
    uvicorn --app-dir examples service:app

POST /solve takes ``travel_times``, and optionally ``time_windows``, ``service_times``, ``names``,
``objective`` and ``deadline`` (seconds). It returns ``Result.to_json()``: the best tour and bound
that the deadline allowed. Bad input gets 422, a body too large 413, and a server too busy 503.
"""

import asyncio
import os
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI, HTTPException, Request, Response
from pydantic import BaseModel, ConfigDict, Field, ValidationError

import tsptw_rs as tw

SOLVES_AT_ONCE = os.cpu_count() or 1
MAX_BODY_BYTES = 8 * 2**20
MAX_DEADLINE = 30.0
MEMORY_PER_SOLVE = 256 * 2**20


class Job(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    travel_times: list[list[float]]
    time_windows: list[tuple[float | None, float | None] | None] | None = None
    service_times: list[float] | None = None
    names: list[str] | None = None
    objective: str = "travel"
    deadline: float = Field(default=1.0, gt=0, le=MAX_DEADLINE)


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.cores = asyncio.Semaphore(SOLVES_AT_ONCE)
    yield


app = FastAPI(title="Routes with time windows", lifespan=lifespan)


@app.post("/solve")
async def solve(request: Request) -> Response:
    arrived = time.monotonic()
    body = await read_body(request)
    try:
        job, instance = await asyncio.to_thread(parse, body)
        # If the client hangs up, cancelling the task frees the core for someone else.
        solving = asyncio.create_task(solve_by(arrived + job.deadline, instance, job.objective))
        hung_up = asyncio.ensure_future(request.receive())
        try:
            await asyncio.wait([solving, hung_up], return_when=asyncio.FIRST_COMPLETED)
            if not solving.done():
                return Response(status_code=499)
            return Response(solving.result().to_json(), media_type="application/json")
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


def parse(body: bytes) -> tuple[Job, tw.Instance]:
    job = Job.model_validate_json(body)
    return job, tw.Instance(job.travel_times, job.time_windows, job.service_times, names=job.names)


async def solve_by(deadline: float, instance: tw.Instance, objective: str) -> tw.Result:
    """Wait for a free core, then solve for whatever time is left."""
    try:
        async with asyncio.timeout(deadline - time.monotonic()):
            await app.state.cores.acquire()
    except TimeoutError:
        raise HTTPException(503, "no core came free before the deadline") from None
    try:
        return await tw.solve_async(
            instance,
            objective=objective,
            time_limit=max(deadline - time.monotonic(), 0.0),
            memory_limit=MEMORY_PER_SOLVE,
        )
    finally:
        app.state.cores.release()
