import importlib.util
import json
import socket
import threading
import time
from pathlib import Path

import pytest

import tsptw_rs as tw

httpx = pytest.importorskip("httpx")
uvicorn = pytest.importorskip("uvicorn")
pytest.importorskip("fastapi")

SMALL = {"travel_times": [[0, 2], [3, 0]], "time_windows": [None, [5, None]], "deadline": 20}


@pytest.fixture(scope="module")
def service():
    path = Path(__file__).parents[2] / "examples" / "service.py"
    spec = importlib.util.spec_from_file_location("service", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.SOLVES_AT_ONCE = 1
    return module


@pytest.fixture(scope="module")
def client(service):
    server = uvicorn.Server(uvicorn.Config(service.app, log_level="error"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        try:
            with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
                yield client
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="module")
def hard():
    instance = tw.generate(400, window_width=120, seed=1)
    return {
        "travel_times": instance.travel_times.tolist(),
        "time_windows": instance.time_windows.tolist(),
    }


def test_a_request_gets_a_result(client):
    reply = client.post("/solve", json={**SMALL, "objective": "makespan", "names": ["a", "b"]})
    result = tw.Result.from_json(reply.text)
    assert (result.status, result.value, result.schedule.stops[1].name) == ("optimal", 8, "b")


DAY = tw.Instance(
    [[0, 10, 20], [10, 0, 10], [float("inf"), 10, 0]],
    [(480, 600), None, (None, 540)],
    names=["Depot", "Near", "Far"],
    clock=tw.Clock("clock", "minutes"),
    details={"Phone": ["1", "2", "3"]},
)
STORED = json.loads(DAY.to_json())


def test_the_packages_own_json_is_a_request(client):
    assert tw.Result.from_json(client.post("/solve", content=DAY.to_json()).text) == tw.solve(DAY)


def test_so_is_that_of_a_day_with_closures_and_penalties(client):
    day = tw.Instance([[0, 2], [3, 0]], [None, [(0, 1), (5, None)]], late_penalty=[2, None])
    assert tw.Result.from_json(client.post("/solve", content=day.to_json()).text) == tw.solve(day)


def test_release_times_hold_in_every_request(client):
    body = STORED | {"release_times": [0, 500, None]}
    result = tw.Result.from_json(client.post("/solve", json=body).text)
    assert result.schedule.stops[0].departure == 500
    rest = client.post("/resume", json=body | {"served": [], "time": "08:10"})
    assert tw.Result.from_json(rest.text).schedule.stops[0].departure == 500
    order = {"stop": "Far", "slots": [[None, 519], [None, 520]]}
    offers = client.post("/slots", json=body | order).json()
    assert [offer["available"] for offer in offers] == [False, True]
    unknown = json.dumps(body | {"release_times": [0, float("nan"), 0]})
    assert "NaN" in client.post("/solve", content=unknown).json()["detail"]


def test_a_day_is_resumed(client):
    under_way = {"served": ["Far"], "time": "08:45", "initial_tour": ["Far"]}
    result = tw.Result.from_json(client.post("/resume", json=STORED | under_way).text)
    visits = [(visit.name, visit.start) for visit in result.schedule.stops]
    assert visits == [("Far", 525), ("Near", 535), ("Depot", 545)]


def test_slots_are_offered(client):
    order = {"stop": "Far", "slots": [["09:00", "10:00"], [None, 490]], "tour": [0, 1, 0]}
    assert client.post("/slots", json=STORED | order).json() == [
        {"slot": [540, 600], "available": True, "tour": [0, 2, 1, 0], "extra_travel": 20},
        {"slot": [None, 490], "available": False, "tour": None, "extra_travel": None},
    ]


def test_the_openapi_page_shows_each_body(client):
    required = {
        path: item["post"]["requestBody"]["content"]["application/json"]["schema"]["required"]
        for path, item in client.get("/openapi.json").json()["paths"].items()
    }
    assert required == {
        "/solve": ["travel_times"],
        "/resume": ["travel_times", "served", "time"],
        "/slots": ["travel_times", "stop", "slots"],
    }


def test_infinity_forbids_an_arc_and_nan_is_refused(client):
    body = '{"travel_times": [[0, %s], [1, 0]]}'
    assert client.post("/solve", content=body % "Infinity").json()["status"] == "infeasible"
    assert "NaN" in client.post("/solve", content=body % "NaN").json()["detail"]


def test_the_deadline_ends_a_hard_solve(client, hard):
    reply = client.post("/solve", json={**hard, "deadline": 0.3})
    assert reply.json()["stats"]["stop_reason"] == "time_limit"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"travel_times": [[0, 1], [1]]}, "stop 1"),
        ({"objective": "cost"}, "objective"),
        ({"deadline": 3600}, "deadline"),
        ({"windows": []}, "windows"),
    ],
)
def test_bad_input_gets_its_cause(client, change, cause):
    reply = client.post("/solve", json=SMALL | change)
    assert reply.status_code == 422
    assert cause in reply.json()["detail"]


def test_a_large_body_is_refused(client, service, monkeypatch):
    monkeypatch.setattr(service, "MAX_BODY_BYTES", 20)
    assert client.post("/solve", json=SMALL).status_code == 413


def test_a_busy_server_says_so_and_a_client_that_hangs_up_frees_its_core(client, service, hard):
    assert client.post("/solve", json=SMALL).status_code == 200
    request = client.build_request("POST", "/solve", json={**hard, "deadline": 30})
    head = f"POST /solve HTTP/1.1\r\nHost: test\r\nContent-Length: {len(request.content)}\r\n\r\n"
    with socket.create_connection((request.url.host, request.url.port)) as connection:
        connection.sendall(head.encode() + request.content)
        for _ in range(2000):
            if service.app.state.cores.locked():
                break
            time.sleep(0.01)
        assert client.post("/solve", json=SMALL | {"deadline": 0.05}).status_code == 503
    assert client.post("/solve", json=SMALL).status_code == 200
