"""The API, its docs and the page behind nginx, under a path prefix and from other origins."""

import shutil
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from tests.page.conftest import browser, page  # noqa: F401
from tests.support.deployment import Api, quick_request
from tests.support.stack import Client, Process, free_port, wait_until
from tests.support.tables import TABLES

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
pytestmark = pytest.mark.skipif(not NGINX, reason="Needs nginx (Debian: apt install nginx-light).")

CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr notice;
events {{}}
http {{
  access_log off; client_body_temp_path .; proxy_temp_path .;
  fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
  server {{ listen 127.0.0.1:{other}; default_type text/html; return 200 "Another site"; }}
  server {{
    listen 127.0.0.1:{port};
    location /stripped/ {{
      proxy_pass {plain}/;
      proxy_set_header Host $http_host;
      proxy_set_header X-Forwarded-Prefix /stripped;
    }}
    location /kept {{ proxy_pass {prefixed}; proxy_set_header Host $http_host; }}
  }}
}}
"""


class Site(ExitStack):
    """The session's service has no prefix of its own. A second API on its store has SCRIPT_NAME."""

    def __init__(self, folder, stack):
        super().__init__()
        port, other = free_port(), free_port()
        self.url, self.other_origin = f"http://127.0.0.1:{port}", f"http://127.0.0.1:{other}"
        settings = {"api_processes": 1, "cors_origins": self.other_origin}
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("SCRIPT_NAME", "/kept")
            self.api = self.enter_context(
                Api(folder / "api.log", redis_url=stack.redis_url(), **settings)
            )
        (folder / "nginx.conf").write_text(
            CONFIGURATION.format(port=port, other=other, plain=stack.url, prefixed=self.api.url)
        )
        command = [NGINX, "-e", "stderr", "-p", folder, "-c", "nginx.conf"]
        self.enter_context(Process(command, folder / "nginx.log")).wait_for_output("nginx/")


@pytest.fixture(scope="module")
def site(tmp_path_factory, stack):
    with Site(tmp_path_factory.mktemp("proxy"), stack) as running:
        yield running


both_prefixes = pytest.mark.parametrize("prefix", ["/stripped", "/kept"])


@both_prefixes
def test_a_job_is_found_at_its_location(site, prefix):
    proxy = Client(site.url)
    location = proxy.call("POST", f"{prefix}/v1/jobs", quick_request()).headers["Location"]
    assert location.startswith(f"{prefix}/v1/jobs/")
    wait_until(lambda: proxy.get(f"{location}?wait=20")["status"] == "succeeded")
    assert proxy.get(f"{location}/result")["status"] == "optimal"


def test_probes_need_no_prefix(site):
    assert site.api.get("/readyz") == site.api.get("/kept/readyz") == {"status": "ok"}


def test_a_forwarded_prefix_cannot_name_another_host(stack):
    headers = {"X-Forwarded-Prefix": "//other.example"}
    reply = stack.call("POST", "/v1/jobs", quick_request(), headers)
    assert reply.headers["Location"].startswith("/v1/jobs/")


@both_prefixes
def test_the_page_and_the_docs_work_in_a_browser(site, page, prefix):  # noqa: F811
    failed = []
    page.on("response", lambda reply: reply.status in (403, 404, 500) and failed.append(reply.url))
    page.goto(site.url + prefix)
    page.locator("input[type=file]").set_input_files(
        [TABLES / "stops.csv", TABLES / "vehicles.csv"]
    )
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.get_by_role("status")).to_contain_text("Proven")
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Excel workbook").click()
    assert download.value.path().read_bytes().startswith(b"PK")

    page.get_by_role("link", name="API", exact=True).click()
    operation = page.locator("#operations-health-getReadiness")
    operation.locator(".opblock-summary-control").click()
    operation.get_by_role("button", name="Try it out").click()
    operation.get_by_role("button", name="Execute").click()
    expect(operation.locator(".request-url pre")).to_have_text(f"{site.url}{prefix}/readyz")
    assert failed == []


SUBMIT = """async ([url, request]) => {
  const headers = {"Content-Type": "application/json", "Idempotency-Key": url};
  const call = fetch(url, {method: "POST", headers, body: JSON.stringify(request)});
  return call.then((reply) => reply.headers.get("Location"), () => "blocked");
}"""


def test_only_a_listed_origin_may_call_from_a_browser(site, browser):  # noqa: F811
    with browser.new_page() as tab:

        def submit_from(origin, prefix):
            tab.goto(origin)
            return tab.evaluate(SUBMIT, [f"{site.url}{prefix}/v1/jobs", quick_request()])

        assert submit_from(site.other_origin, "/kept").startswith("/kept/v1/jobs/")
        assert submit_from(site.other_origin, "/stripped") == "blocked"
        assert (
            submit_from(site.other_origin.replace("127.0.0.1", "localhost"), "/kept") == "blocked"
        )
