"""Times solves with the copy of tsptw_rs in the folder that its argument names.

Run as a script, it answers each line of JSON with another. It uses only what the release has.
"""

import json
import sys
import time


def main() -> None:
    sys.path.insert(0, sys.argv[1])
    import tsptw_rs as tw

    tw.solve(tw.generate(20))  # the first solve pays for loading the core
    for line in sys.stdin:
        document, options = json.loads(line)
        instance = tw.Instance.from_json(document)
        cpu, wall = time.process_time(), time.perf_counter()
        result = tw.solve(instance, **options)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        reply = [wall, cpu, result.status, result.tour, result.value, result.lower_bound]
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
