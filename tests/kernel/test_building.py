"""A wheel installs where it was built, and its kernel runs under every Python that it names."""

import platform
import re
from pathlib import Path

import pytest
from packaging import tags

import build_kernel


def test_the_tag_is_one_that_this_machine_installs():
    assert build_kernel.wheel_tag() in map(str, tags.sys_tags())
    assert "manylinux" not in build_kernel.wheel_tag()


@pytest.mark.parametrize(
    ("release", "machine", "tag"),
    [("14.6.1", "arm64", "macosx_14_0_arm64"), ("10.15.7", "x86_64", "macosx_10_15_x86_64")],
)
def test_the_tag_on_macos(release, machine, tag, monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    monkeypatch.setattr(platform, "mac_ver", lambda: (release, ("", "", ""), machine))
    assert build_kernel.wheel_tag() == f"cp311-abi3-{tag}"


def test_no_format_depends_on_the_headers():
    """From 3.13 on they ignore PY_SSIZE_T_CLEAN, without which 3.11 and 3.12 refuse a #."""
    source = Path(build_kernel.SOURCE).read_text()
    formats = re.findall(r'(?:PyArg_Parse\w*|Py_BuildValue)\([^"]*"([^"]*)"', source)
    assert formats and not any("#" in each for each in formats)
