"""The image reads a book from a MinIO of the test's own, whose certificate comes from an authority of the test's own."""

import os
import socket
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest
from books import COLUMNS, HACHEMEISTER, gives_actuars_premiums
from image import BARE, Image, variables

KEY = "testkey"
SECRET = "testsecret123"
REGION = "us-east-1"
BUNDLE = "/etc/ssl/certs/ca-certificates.crt"


@dataclass(frozen=True)
class Store:
    endpoint: str
    authority: Path


def certify(folder: Path) -> None:
    new = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-days", "2"]
    authority = ["-subj", "/CN=Test authority", "-keyout", "authority.key", "-out", "authority.crt"]
    server = ["-subj", "/CN=localhost", "-keyout", "private.key", "-out", "public.crt"]
    server += ["-CA", "authority.crt", "-CAkey", "authority.key"]
    server += ["-addext", "subjectAltName=DNS:localhost,IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"]
    for certificate in (authority, server):
        subprocess.run([*new, *certificate], cwd=folder, check=True, timeout=60)


@pytest.fixture(scope="module")
def store(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Store]:
    minio = os.environ.get("CREDIBILITY_TEST_MINIO") or pytest.skip("CREDIBILITY_TEST_MINIO names no MinIO")
    folder = tmp_path_factory.mktemp("minio")
    certify(folder)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {"MINIO_ROOT_USER": KEY, "MINIO_ROOT_PASSWORD": SECRET, "MINIO_UPDATE": "off", "MINIO_BROWSER": "off"}
    command = [minio, "server", f"{folder}/objects", f"--address=127.0.0.1:{port}", f"--certs-dir={folder}", "--quiet"]
    put = ["curl", "--silent", "--show-error", "--fail", "--cacert", f"{folder}/authority.crt", "--request", "PUT"]
    put += ["--retry", "60", "--retry-delay", "1", "--retry-connrefused", "--user", f"{KEY}:{SECRET}"]
    put += ["--aws-sigv4", f"aws:amz:{REGION}:s3", "--header", "x-amz-content-sha256: UNSIGNED-PAYLOAD"]
    bucket = f"https://127.0.0.1:{port}/lake"
    with subprocess.Popen(command, env={**BARE, **settings, "HOME": str(folder)}) as server:
        try:
            subprocess.run([*put, bucket], env=BARE, check=True, timeout=90)
            subprocess.run([*put, "--upload-file", str(HACHEMEISTER), f"{bucket}/book.csv"], env=BARE, check=True, timeout=90)
            # By name, so that the image must resolve one.
            yield Store(f"https://localhost:{port}", folder / "authority.crt")
        finally:
            server.kill()


def rate(image: Image, data: Path, store: Store, options: list[str]) -> subprocess.CompletedProcess[str]:
    settings = {
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_REGION": REGION,
        "AWS_ENDPOINT_URL": store.endpoint,
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    arguments = ["rate", "s3://lake/book.csv", *COLUMNS, "--out=results", "--format=csv"]
    return image.run(data, arguments, [*variables(settings), *options])


def test_the_bundle_is_where_the_tool_looks_for_it(image: Image, data: Path, store: Store) -> None:
    longer = data / "bundle.crt"
    longer.write_text((image.root / BUNDLE.lstrip("/")).read_text() + store.authority.read_text())

    run = rate(image, data, store, [f"--volume={longer}:{BUNDLE}:ro"])

    assert run.returncode == 0, run.stderr
    assert gives_actuars_premiums(data / "results")


def test_a_private_authority_can_be_named(image: Image, data: Path, store: Store) -> None:
    run = rate(image, data, store, [f"--volume={store.authority}:/authority.crt:ro", "--env=SSL_CERT_FILE=/authority.crt"])

    assert run.returncode == 0, run.stderr
    assert gives_actuars_premiums(data / "results")


def test_an_unknown_authority_is_refused(image: Image, data: Path, store: Store) -> None:
    run = rate(image, data, store, [])

    assert run.returncode == 1
    assert "is not trusted" in run.stderr and "SSL_CERT_FILE" in run.stderr
    assert not (data / "results").exists()
