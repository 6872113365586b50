import json
import shutil

import pytest

from shcopt.library import cells


def forget():
    for cached in (cells.cells, cells._by_hash):
        cached.cache_clear()


@pytest.fixture
def older_library(tmp_path_factory, monkeypatch):
    """Call it to give a cell other values, as if the library had not yet found today's."""
    folder = shutil.copytree(cells.folder(), tmp_path_factory.mktemp("data") / "library")
    monkeypatch.setattr(cells, "folder", lambda: folder)

    def change(name, **values):
        entries = json.loads((folder / "cells.json").read_text())
        (folder / "cells.json").write_text(json.dumps([e | values if e["name"] == name else e for e in entries]))
        forget()

    yield change
    forget()
