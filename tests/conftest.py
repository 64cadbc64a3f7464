import os
import sys
import uuid
from pathlib import Path

import pytest
from hypothesis import settings

import gssw_desktop  # noqa: F401  (limits BLAS threads, as the product does)
from cases import draw_few_trials

# Set QT_QPA_PLATFORM=xcb to run the window's tests on a screen.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
if sys.platform == "win32":  # where Qt finds no fonts off screen
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The longest test goes first, so that the others can share the remaining cores meanwhile."""
    items.sort(key=lambda item: item.path.name != "test_random_walk.py")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Where this test's settings, autosaves and log go. As on a first launch, it does not exist yet."""
    folder = tmp_path_factory.getbasetemp() / "homes" / uuid.uuid4().hex
    monkeypatch.setenv("GSSW_HOME", str(folder))
    return folder


@pytest.fixture
def few_trials(monkeypatch):
    """Makes sizing and other simulations of an analysis plan quick, by drawing fewer trials than a user would get."""
    draw_few_trials(monkeypatch, 1600)
