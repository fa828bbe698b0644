"""Where the module looks for its engine."""

import ctypes.util
import sys

import pytest
from qnes import _library


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.delenv("QNES_LIBRARY", raising=False)
    monkeypatch.setattr(_library, "__file__", str(tmp_path / "_library.py"))
    return tmp_path


def located_on(platform):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "platform", platform)
        return _library._locate()


@pytest.mark.parametrize(
    ("platform", "name"),
    [("linux", "libqnes.so"), ("darwin", "libqnes.dylib"), ("win32", "libqnes.dll")],
)
def test_the_named_library_precedes_the_wheels_and_that_the_systems(
    platform, name, package, monkeypatch
):
    assert located_on(platform) == name
    (package / name).touch()
    assert located_on(platform) == str(package / name)
    monkeypatch.setenv("QNES_LIBRARY", "another")
    assert located_on(platform) == "another"


def test_windows_searches_path(package, monkeypatch):
    (package / "bin").mkdir()
    (package / "bin" / "libqnes.dll").touch()
    monkeypatch.setenv("PATH", str(package / "bin"))
    assert located_on("win32") == str(package / "bin" / "libqnes.dll")


@pytest.mark.parametrize(
    ("path", "words"), [("absent.so", "QNES_LIBRARY"), (ctypes.util.find_library("m"), "lacks")]
)
def test_a_wrong_library_is_an_import_error(path, words, monkeypatch):
    monkeypatch.setenv("QNES_LIBRARY", path)
    with pytest.raises(ImportError, match=words):
        _library._load()
