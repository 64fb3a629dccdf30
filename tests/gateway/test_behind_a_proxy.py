"""The gateway as an ingress and a monitor see it."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from browsing import picture

PREFIX = "/lab/abbe"


@pytest.fixture
def prefixed(stack):
    """The address of a proxy that strips a prefix, and the paths that it could not serve."""
    failed = []

    class Proxy(BaseHTTPRequestHandler):
        def do_GET(self):
            path = self.path.removeprefix(PREFIX) if self.path.startswith(PREFIX) else "/nowhere"
            response = http.get(path)
            if not response.is_success:
                failed.append(self.path)
            self.send_response(response.status_code)
            self.send_header("Content-Type", response.headers["content-type"])
            self.end_headers()
            self.wfile.write(response.content)

        def log_message(self, *_):
            pass

    with stack.http() as http, ThreadingHTTPServer(("127.0.0.1", 0), Proxy) as proxy:
        threading.Thread(target=proxy.serve_forever).start()
        yield f"http://127.0.0.1:{proxy.server_port}{PREFIX}", failed
        proxy.shutdown()


def test_the_page_and_the_reference_work_under_a_prefix(page, prefixed):
    url, failed = prefixed
    page.goto(f"{url}/")
    page.get_by_role("link", name="API").click()
    page.locator(".opblock-summary", has_text="The installed artefact types").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".request-url pre")).to_have_text(f"{url}/v1/artefacts")
    expect(page.locator(".live-responses-table")).to_contain_text("angle_block")
    picture(page, "reference-under-a-prefix", full_page=True)
    assert failed == []


@pytest.mark.parametrize(
    "path",
    ["/", "/docs", "/healthz", "/readyz", "/openapi.json", "/static/main.js", "/v1/artefacts/ring"],
)
def test_head_gives_the_headers_of_get(stack, path):
    with stack.http() as http:
        head, got = http.head(path), http.get(path)
    assert (head.status_code, head.content) == (200, b"")
    for name in ("content-type", "content-length"):
        assert head.headers[name] == got.headers[name]
