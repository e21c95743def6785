"""Time the sewer steps of `region`: `python steps/sewers.py STUDY EXTRACT [TERRAIN...]`.

It imports Outfall from the working directory, so it can time an earlier release too. It prints JSON.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any


def main() -> None:
    sys.path[0] = str(Path.cwd())
    from study.document import Study
    from study.starting.start import start_study

    path, extract, *terrain = map(Path, sys.argv[1:])
    seconds: dict[str, float] = defaultdict(float)

    def timing(method: Callable[..., Any]) -> Any:
        def timed(study: Study, name: str, *given: Any, **more: Any) -> Any:
            began = time.perf_counter()
            run = method(study, name, *given, **more)
            subject = given[0]["planner"] if name == "uncertainty" else name
            if subject in ("sewers", "programme"):
                seconds[subject + " samples" * (name == "uncertainty")] += time.perf_counter() - began
            return run

        return timed

    study, _ = start_study(path, extract, terrain)
    for name in ("solve", "use_tool"):
        setattr(Study, name, timing(getattr(Study, name)))
    study.plan_region()
    print(json.dumps(seconds))


if __name__ == "__main__":
    main()
