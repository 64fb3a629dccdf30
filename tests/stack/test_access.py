"""Keys and certificates guard every route and every call. Both are enumerated from the code."""

import ipaddress
import ssl

import grpc
import httpx
import pytest
from cryptography import x509

from abbe.errors import InputError
from abbe.rpc import LIST_ARTEFACTS, SERVICES
from abbe.settings import Settings
from abbe.transport.access import check_exposure, new_key
from abbe_gateway.app import create_app
from authorities import authority, holder
from support import K3, Process, abbe, channel

KEY, ENTRY = new_key("lims")
OPEN = {
    "/",
    "/healthz",
    "/readyz",
    "/docs",
    "/openapi.json",
    "/static",
    "/static-offline-docs",
    "/docs/openapi.json",
}
ROUTES = [
    (min(getattr(route, "methods", None) or ["GET"]), route.path.replace("{name}", "ring"))
    for route in create_app(None, Settings()).routes
    if route.path not in OPEN
]
CALLS = [
    (name, f"/{s.full_name}/{method.name}") for name, s in SERVICES.items() for method in s.methods
]
CALLS += [
    (name, f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo")
    for name in SERVICES
    for version in ("v1", "v1alpha")
]


def outcome(address, path, key=None, credentials=None):
    with channel(address, credentials) as connection:
        try:
            connection.unary_unary(path)(
                b"", timeout=20, metadata=[("authorization", f"Bearer {key}")] if key else []
            )
        except grpc.RpcError as error:
            return error.code()
    return grpc.StatusCode.OK


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with Process.stack(
        tmp_path_factory.mktemp("keys"), env={"ABBE_API_KEYS": f"{new_key('other')[1]},{ENTRY}"}
    ) as server:
        yield server


@pytest.mark.parametrize(
    "key", [None, KEY[:-1], ENTRY.partition(":")[2]], ids=lambda key: f"{len(key or '')} characters"
)
def test_a_missing_or_wrong_key_gets_nothing(guarded, key):
    assert len(ROUTES) > 10 and len(CALLS) > 15
    with guarded.http(headers={"Authorization": f"Bearer {key}"} if key else {}) as http:
        assert {http.request(*route).status_code for route in ROUTES} == {401}
        assert {http.get(path).status_code for path in OPEN if "static" not in path} == {200}
        assert "RingReadings" not in http.get("/openapi.json").text
    assert {outcome(guarded.addresses[name], path, key) for name, path in CALLS} == {
        grpc.StatusCode.UNAUTHENTICATED
    }


def test_the_right_key_opens_both_doors_and_only_its_name_is_logged(guarded, tmp_path):
    assert outcome(guarded.addresses["geometry"], LIST_ARTEFACTS.path, KEY) == grpc.StatusCode.OK
    arguments = ("compare", "-", "--url", guarded.url)
    assert abbe(*arguments, stdin=K3.decode(), env={"ABBE_API_KEY": KEY}).returncode == 0
    assert "API key" in abbe(*arguments, stdin=K3.decode()).stderr
    assert {entry["process"] for entry in guarded.log() if entry.get("caller") == "lims"} >= {
        "gateway",
        "statistics",
    }
    assert KEY[5:-1] not in guarded.log_file.read_text()


def test_beyond_loopback_it_needs_keys_or_to_be_told():
    for host in ("0.0.0.0", "::", ""):
        with pytest.raises(InputError, match="ABBE_OPEN"):
            check_exposure(host, Settings())
    for settings in (Settings(api_keys=ENTRY), Settings(open=True)):
        check_exposure("0.0.0.0", settings)
    done = abbe("serve", "--host", "0.0.0.0")
    assert done.returncode == 3 and "ABBE_API_KEYS" in done.stderr


def tls_files(folder, name):
    """The paths of a self-signed authority, and of a key and a certificate for 127.0.0.1."""
    root = authority(name)
    address = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    return root.files(folder)[1], *holder("leaf", root, more=[address]).files(folder)


def test_an_untrusted_client_certificate_gets_nothing(tmp_path):
    (ca, key, certificate), (_, *stranger) = (
        tls_files(tmp_path, "ours"),
        tls_files(tmp_path, "theirs"),
    )
    tls = {
        "ABBE_TLS_CERTIFICATE": certificate,
        "ABBE_TLS_KEY": key,
        "ABBE_TLS_CA": ca,
        "ABBE_TLS_CLIENT_CA": ca,
    }
    with Process.stack(tmp_path, env=tls) as server:
        for pair, trusted in (([key, certificate], True), (stranger, False), ([], False)):
            credentials = grpc.ssl_channel_credentials(*(path.read_bytes() for path in (ca, *pair)))
            codes = {
                outcome(server.addresses[name], path, None, credentials) for name, path in CALLS
            }
            assert (
                (grpc.StatusCode.OK in codes)
                if trusted
                else (codes == {grpc.StatusCode.UNAVAILABLE})
            )
            if not trusted:
                context = ssl.create_default_context(cafile=ca)
                if pair:
                    context.load_cert_chain(*reversed(pair))
                for route in ROUTES:
                    with server.http(verify=context) as http, pytest.raises(httpx.TransportError):
                        http.request(*route)
        own = {
            "ABBE_TLS_CA": str(ca),
            "ABBE_TLS_CLIENT_CERTIFICATE": str(certificate),
            "ABBE_TLS_CLIENT_KEY": str(key),
        }
        assert "ring" in abbe("artefacts", "--url", server.url, env=own).stdout
        assert (
            outcome(server.addresses["geometry"], LIST_ARTEFACTS.path)
            == grpc.StatusCode.UNAVAILABLE
        )
