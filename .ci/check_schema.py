"""Check with an independent validator that the schema takes what lowrank takes, and no more.

Usage: check_schema.py LOWRANK EXPERIMENT...
"""

import json
import subprocess
import sys
from pathlib import Path

import yaml
from jsonschema import Draft7Validator

GOOD = "{problem: lkb, methods: rfd, stop: {time: 60}, figures: {name: a, x: iteration, y: f}}"
FAULTS = [
    ("rfd", "rfdd"),
    ("rfd", "{name: rfd, delta: 1}"),
    ("rfd", "{name: rfdr, alpha: [1, fast]}"),
    ("lkb", "{kind: worst-case, rows: 5}"),
    ("time", "tiem"),
    ("y: f", "y: f, y_scale: steep"),
    ("y: f", "y: f, where: {f: {below: 1}}"),
]


def main(lowrank: str, *experiments: str) -> None:
    schema = json.loads(subprocess.check_output([lowrank, "schema"]))
    Draft7Validator.check_schema(schema)
    validator = Draft7Validator(schema)
    for text in [GOOD, *(Path(path).read_text() for path in experiments)]:
        validator.validate(yaml.safe_load(text))
    for right, wrong in FAULTS:
        assert not validator.is_valid(yaml.safe_load(GOOD.replace(right, wrong))), wrong


if __name__ == "__main__":
    main(*sys.argv[1:])
