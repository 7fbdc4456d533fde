"""The sample is held against the models of Kubernetes' own client, and its container is run in the image."""

import json
import random
import re
from pathlib import Path
from typing import Any

import pytest
import yaml
from books import SAMPLES
from image import Image, Mount
from kubernetes.client import models

TEXT = (SAMPLES / "cronjob.yaml").read_text()
JOB = yaml.safe_load(TEXT)["spec"]["jobTemplate"]["spec"]
POD = JOB["template"]["spec"]
(CONTAINER,) = POD["containers"]


def build(kind: str, value: Any) -> Any:
    """Unlike the client's own reader, refuses an unknown field or a wrong type. The models refuse a missing field."""
    if items := re.fullmatch(r"list\[(.+)\]", kind, re.IGNORECASE):
        assert isinstance(value, list), f"{value!r} is no {kind}"
        return [build(items[1], item) for item in value]
    if entries := re.fullmatch(r"dict[(\[]str, (.+)[)\]]", kind, re.IGNORECASE):
        return {key: build(entries[1], item) for key, item in value.items()}
    if kind in ("str", "int", "bool"):
        assert type(value).__name__ == kind, f"{value!r} is no {kind}"
        return value
    model = getattr(models, kind)
    names = {field: name for name, field in model.attribute_map.items()}
    assert value.keys() <= names.keys(), f"{kind} has no {value.keys() - names.keys()}"
    return model(**{names[field]: build(model.openapi_types[names[field]], item) for field, item in value.items()})


def test_every_field_is_one_that_kubernetes_has() -> None:
    assert build("V1CronJob", yaml.safe_load(TEXT)).spec.concurrency_policy == "Forbid"


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("readOnlyRootFilesystem", "readOnlyRootFileSystem"), ('status: "True"', "status: True"), ("operator: In", "")],
)
def test_a_slip_would_be_noticed(right: str, wrong: str) -> None:
    with pytest.raises((AssertionError, ValueError)):
        build("V1CronJob", yaml.safe_load(TEXT.replace(right, wrong)))


def write_year(claims: Path, year: int) -> None:
    """Normal ratios around 4 regions, of 5 classes, of 10 policies."""
    noise = random.Random(year)
    rows = ["region,class,policy,incurred,premium"]
    for policy in range(200):
        effects = random.Random(policy // 50).gauss(0, 0.1) + random.Random(100 + policy // 10).gauss(0, 0.1)
        mean = 1 + effects + random.Random(1000 + policy).gauss(0, 0.1)
        rows.append(f"r{policy // 50},c{policy // 10},p{policy},{100 * noise.gauss(mean, 0.1):.2f},100")
    (claims / f"{year}.csv").write_text("\n".join([*rows, ""]))


def run_pod(image: Image, volumes: Path) -> tuple[int, list[dict[str, str]]]:
    assert CONTAINER["securityContext"]["readOnlyRootFilesystem"] and "command" not in CONTAINER
    mounts = [Mount(volumes / use["name"], use["mountPath"], use.get("readOnly", False)) for use in CONTAINER["volumeMounts"]]
    user = "{runAsUser}:{runAsGroup}".format(**POD["securityContext"])
    with image.start_as_pod(CONTAINER["args"], mounts, user) as pod:
        try:
            _, log = pod.communicate(timeout=60)
        finally:
            pod.kill()
    return pod.returncode, [json.loads(line) for line in log.splitlines()]


@pytest.mark.usefixtures("namespaces")
def test_the_second_night_reads_the_new_file_and_bad_input_is_not_retried(image: Image, tmp_path: Path) -> None:
    for volume in POD["volumes"]:
        (tmp_path / volume["name"]).mkdir()
        (tmp_path / volume["name"]).chmod(0o777)
    record = tmp_path / "rating/results/run.json"
    for year in range(2020, 2024):
        write_year(tmp_path / "claims", year)
    code, log = run_pod(image, tmp_path)
    assert code == 0, log

    write_year(tmp_path / "claims", 2024)
    code, log = run_pod(image, tmp_path)
    assert code == 0, log
    second_night = json.loads(record.read_text())
    assert second_night["state"] == {"files_known": 4, "files_read": 1, "rebuilt_because": None}
    assert second_night["risks"] == 200

    (tmp_path / "claims/2025.csv").write_text("region,class,policy,incurred\nr0,c0,p0,100\n")
    code, log = run_pod(image, tmp_path)
    (final,) = [rule for rule in JOB["podFailurePolicy"]["rules"] if rule["action"] == "FailJob"]
    assert code in final["onExitCodes"]["values"], log
    assert final["onExitCodes"]["containerName"] == CONTAINER["name"]
    assert log[-1]["level"] == "error"
    assert json.loads(record.read_text()) == second_night
