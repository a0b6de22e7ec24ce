import json

import pytest
from benchmarks._vroom_rules import broken_rules
from benchmarks.vroom_requests import fleet_request, ours_for_a_fleet


@pytest.mark.parametrize("seed", range(12))
def test_vrooms_rules_are_kept(tmp_path, seed):
    problem, path = fleet_request(seed, 8), tmp_path / "request.json"
    path.write_text(json.dumps(problem))
    assert broken_rules(problem, ours_for_a_fleet(path, 0.1)) == []
