"""ASSET pins its own libraries, so it runs in another environment and answers over a pipe."""

import json
import subprocess
from dataclasses import asdict
from pathlib import Path
from typing import Any

from timing import Trial


class Asset:
    def __init__(self, python: Path) -> None:
        worker = Path(__file__).with_name("asset_worker.py")
        self._process = subprocess.Popen(
            [python, worker], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self.version: str = self._ask("version", None)

    def prepare(self, kind: str, job: Any) -> tuple[Trial, Any]:
        """A trial of a "coast" or a "return", and what its first run came to."""
        number, outcome = self._ask(kind, asdict(job))
        return lambda: float(self._ask("run", number)), outcome

    def close(self) -> None:
        self._process.communicate()

    def _ask(self, kind: str, argument: Any) -> Any:
        assert self._process.stdin and self._process.stdout
        print(json.dumps([kind, argument]), file=self._process.stdin, flush=True)
        if answer := self._process.stdout.readline():
            return json.loads(answer)
        raise RuntimeError("ASSET's worker has stopped; its message is above")
