import os

import pytest

pytest.register_assert_rewrite("tests.dashboard.download_checks")


@pytest.fixture(autouse=True)
def usual_priority(monkeypatch):
    """A long solve yields to other visitors. Here it would starve behind other tests, and meet its time limit."""
    monkeypatch.setattr(os, "setpriority", lambda *arguments: None, raising=False)
