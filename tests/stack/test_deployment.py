"""The manifests refer to each other rightly, and their very commands run as local processes."""

import re
import socket
import tomllib
from contextlib import ExitStack

import pytest
import yaml

from abbe.client import Client
from abbe.rpc import SERVICES
from abbe.settings import Settings
from abbe.transport.access import new_key
from support import K3, ROOT, Process, abbe

KEY, ENTRY = new_key("deployed")
FOLDER = ROOT / "deploy" / "kubernetes"
KUSTOMIZATION = yaml.safe_load((FOLDER / "kustomization.yaml").read_text())
OBJECTS = {
    (each["kind"], each["metadata"]["name"]): each["spec"]
    for name in KUSTOMIZATION["resources"]
    for each in yaml.safe_load_all((FOLDER / name).read_text())
}
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
PROCESSES = [*SERVICES, "gateway"]


def container(name):
    return OBJECTS["Deployment", f"abbe-{name}"]["template"]["spec"]["containers"][0]


@pytest.mark.parametrize("name", PROCESSES)
def test_ports_selectors_and_probes_agree(name):
    deployment, service, own = (
        OBJECTS["Deployment", f"abbe-{name}"],
        OBJECTS["Service", f"abbe-{name}"],
        container(name),
    )
    labels, (port,), (exposed,) = (
        deployment["template"]["metadata"]["labels"],
        own["ports"],
        service["ports"],
    )
    number = port["containerPort"]
    assert service["selector"] == deployment["selector"]["matchLabels"] == {"app": labels["app"]}
    assert (exposed["targetPort"], exposed["port"], int(own["args"][-1])) == (
        port["name"],
        number,
        number,
    )
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert own[probe]["httpGet" if name == "gateway" else "grpc"]["port"] == number
    assert (service.get("clusterIP") == "None") == (name != "gateway")
    assert (
        OBJECTS["HorizontalPodAutoscaler", f"abbe-{name}"]["scaleTargetRef"]["name"]
        == f"abbe-{name}"
    )
    (policy,) = (
        p
        for (kind, _), p in OBJECTS.items()
        if kind == "NetworkPolicy" and p["podSelector"]["matchLabels"].items() <= labels.items()
    )
    assert policy["ingress"][0]["ports"] == [{"port": number}]
    assert (
        deployment["template"]["spec"]["terminationGracePeriodSeconds"]
        > Settings().deadline_seconds
    )
    assert COMPOSE[name]["command"] == own["args"]


def test_every_manifest_and_image_is_the_one_meant():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert {path.name for path in FOLDER.iterdir()} == {
        *KUSTOMIZATION["resources"],
        "kustomization.yaml",
    }
    assert KUSTOMIZATION["images"] == [{"name": "abbe", "newTag": version}]
    assert {each["image"] for each in COMPOSE.values()} == {f"abbe:{version}"}
    assert 'ENTRYPOINT ["abbe"]' in (ROOT / "deploy" / "Dockerfile").read_text()


def test_compose_builds_the_image_once_and_pulls_no_other_of_that_name():
    assert [name for name, each in COMPOSE.items() if "build" in each] == ["gateway"]
    assert {each["pull_policy"] for each in COMPOSE.values()} == {"never"}


@pytest.mark.parametrize("name", PROCESSES)
def test_each_process_gets_the_memory_that_it_counts_on(name):
    assert (COMPOSE[name]["mem_limit"], container(name)["resources"]["limits"]["memory"]) == (
        "2g",
        "2Gi",
    )
    assert Settings().memory_bytes() <= 2 * 2**30


def from_compose(name):
    values = {"ABBE_API_KEYS": ENTRY}
    settings = COMPOSE[name]["environment"].items()
    return COMPOSE[name]["command"], {
        k: re.sub(r"\$\{(\w+):-\}", lambda m: values.get(m[1], ""), v) for k, v in settings
    }


def from_kubernetes(name):
    return container(name)["args"], {
        each["name"]: each.get("value", ENTRY) for each in container(name)["env"]
    }


@pytest.mark.parametrize(("source", "prefix"), [(from_compose, ""), (from_kubernetes, "abbe-")])
def test_the_commands_and_environments_work(tmp_path, source, prefix):
    """Each container becomes a loopback address of its own, and each host name that address."""
    hosts = {name: f"127.0.77.{place}" for place, name in enumerate(PROCESSES, 10)}
    try:
        socket.create_server((hosts["gateway"], 8000)).close()
    except OSError:
        pytest.skip("this system has only one loopback address, or port 8000 is taken on all")
    with ExitStack() as running:
        for name in PROCESSES:
            (command, *arguments), settings = source(name)
            settings = {
                k: re.sub(rf"(?<=///){prefix}(\w+)", lambda m: hosts[m[1]], v)
                for k, v in settings.items()
            }
            assert command == "serve" and {
                k.removeprefix("ABBE_").lower() for k in settings
            } <= set(Settings.model_fields)
            process = running.enter_context(
                Process(
                    tmp_path, *(a.replace("0.0.0.0", hosts[name]) for a in arguments), env=settings
                )
            )
        with Client(process.url, api_key=KEY) as client:
            assert client.verify(
                client.document("calibrations", client.artefact("ring").example, "pdf")
            ).verified
            assert len(client.compare(K3).measurands) == 5
        for name in ("geometry", "gateway") if source is from_compose else ():
            _, _, *check = COMPOSE[name]["healthcheck"]["test"]
            assert abbe(*(a.replace("127.0.0.1", hosts[name]) for a in check)).returncode == 0
    assert abbe("health", "geometry", f"{hosts['geometry']}:50051").returncode == 4
