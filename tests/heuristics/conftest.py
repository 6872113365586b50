import pytest

from shcopt.heuristics import population


@pytest.fixture
def force(monkeypatch):
    """Choose the path, and let a run have the threads that it asks for, whatever the graph and the machine."""

    def choose(path):
        monkeypatch.setattr(population, "choose_path", lambda instance: path)
        monkeypatch.setattr(population, "cores", lambda: 8)
        monkeypatch.setattr(population, "WORK_PER_THREAD", 1)

    return choose
