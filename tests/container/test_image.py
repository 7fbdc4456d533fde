import json
import os
import shutil
import signal
import ssl
from pathlib import Path

import pytest
from books import COLUMNS, column, gives_actuars_premiums
from image import Image, Mount

TO_CSV = ["--out=results", "--format=csv"]


def test_a_book_is_rated_by_a_user_who_is_not_root(image: Image, data: Path) -> None:
    run = image.run(data, ["rate", "hachemeister.csv", *COLUMNS, *TO_CSV])

    assert run.returncode == 0, run.stderr
    assert gives_actuars_premiums(data / "results")
    assert (data / "results/premiums.csv").stat().st_uid == 65532
    assert image.user == "65532:65532"


def test_a_user_without_an_entry_in_passwd_can_rate(image: Image, data: Path) -> None:
    run = image.run(data, ["rate", "hachemeister.csv", *COLUMNS, *TO_CSV], ["--user=1234:1234"])

    assert run.returncode == 0, run.stderr
    assert (data / "results/premiums.csv").stat().st_uid == 1234


def test_the_user_may_write_in_the_images_own_folders(image: Image) -> None:
    assert (image.root / "tmp").stat().st_mode & 0o7777 == 0o1777
    assert (image.root / "data").stat().st_uid == 65532


# Half past eleven on New Year's Eve in UTC is already 2024 in Paris.
@pytest.mark.parametrize(("zone", "weights"), [("UTC", [6, 60]), ("Europe/Paris", [7, 70])])
def test_a_time_zone_decides_the_year(image: Image, data: Path, zone: str, weights: list[float]) -> None:
    times = ["2023-12-31T23:30:00Z", "2024-06-01T12:00:00Z", "2025-06-01T12:00:00Z"]
    rows = [f"a,{time},{weight},{weight}" for time, weight in zip(times, [1, 2, 4], strict=True)]
    rows += [f"b,{time},{weight},{weight}" for time, weight in zip(times, [10, 20, 40], strict=True)]
    (data / "times.csv").write_text("\n".join(["risk,time,ratio,weight", *rows, ""]))
    job = ["--levels=risk", "--ratio=ratio", "--weight=weight", "--period=time", "--from=2024-01-01"]

    run = image.run(data, ["rate", "times.csv", *job, f"--time-zone={zone}", *TO_CSV])

    assert run.returncode == 0, run.stderr
    assert column(data / "results/premiums.csv", "weight") == weights


def test_the_native_library_reads_lz4(image: Image, data: Path) -> None:
    # Hachemeister's book, written by pyarrow with compression="lz4".
    shutil.copy(Path(__file__).with_name("hachemeister-lz4.parquet"), data / "book.parquet")
    arguments = ["rate", "book.parquet", *COLUMNS, *TO_CSV]
    (data / "empty").touch()

    without = image.run(data, arguments, [f"--volume={data}/empty:/opt/credibility/ParquetSharpNative.so"])
    run = image.run(data, arguments)

    assert "ParquetSharpNative" in without.stderr
    assert run.returncode == 0, run.stderr
    assert gives_actuars_premiums(data / "results")


def test_the_bundle_has_the_public_authorities_and_no_others(image: Image) -> None:
    bundle = (image.root / "etc/ssl/certs/ca-certificates.crt").read_text()
    names = str(ssl.create_default_context(cadata=bundle).get_ca_certs())

    for authority in ["Amazon Root CA 1", "DigiCert Global Root G2", "ISRG Root X1"]:
        assert authority in names
    assert bundle.count("BEGIN CERTIFICATE") == len(list(Path("/usr/share/ca-certificates/mozilla").glob("*.crt")))


def test_the_licences_are_there(image: Image) -> None:
    for name in ["credibility/THIRD-PARTY-NOTICES.md", "libc6/copyright", "libstdc++6/copyright", "tzdata/copyright"]:
        assert (image.root / "usr/share/doc" / name).stat().st_size > 0


@pytest.mark.usefixtures("namespaces")
def test_sigterm_stops_process_1_and_nothing_is_left(image: Image, data: Path) -> None:
    arguments = ["rate", "-", *COLUMNS, "--out=/tmp/results", "--log=json"]
    with image.start_as_pod(arguments, [Mount(data, "/tmp")], image.user) as pod:
        try:
            # More than a pipe holds, so the tool is reading when this returns.
            assert pod.stdin is not None and pod.stderr is not None
            pod.stdin.write("state,claims,severity\n" + "1,10,100\n" * 100_000)
            pod.stdin.flush()
            tool = int(Path(f"/proc/{pod.pid}/task/{pod.pid}/children").read_text())
            assert f"NSpid:\t{tool}\t1\n" in Path(f"/proc/{tool}/status").read_text()

            os.kill(tool, signal.SIGTERM)

            assert pod.wait(timeout=20) == 143
        finally:
            pod.kill()
        assert json.loads(pod.stderr.readlines()[-1])["code"] == "interrupted"
    assert [path.name for path in data.iterdir()] == ["hachemeister.csv"]
