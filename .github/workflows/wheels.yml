# Builds and tests the wheels, as pyproject.toml describes them, and keeps them as artifacts.
# This workflow has not been run: see docs/building.md.
name: wheels

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  wheels:
    strategy:
      fail-fast: false
      matrix:
        # Here the Linux runners build for musl.
        runner: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"

      # UCRT is the C library of CPython and of R.
      - if: runner.os == 'Windows'
        id: msys2
        uses: msys2/setup-msys2@v2
        with:
          msystem: UCRT64
          install: patch
          pacboy: gcc:p gsl:p lapack:p
      - if: runner.os == 'Windows'
        shell: bash
        env:
          MSYS2: ${{ steps.msys2.outputs.msys2-location }}
        run: |
          printf '%s\\ucrt64\\bin\n' "$MSYS2" >>"$GITHUB_PATH"
          echo "CMAKE_PREFIX_PATH=$(cygpath -m "$MSYS2")/ucrt64" >>"$GITHUB_ENV"
          echo "CMAKE_ARGS=-DQNES_PATCH=$(cygpath -m "$MSYS2")/usr/bin/patch.exe" >>"$GITHUB_ENV"

      - run: python -m pip install cibuildwheel==4.4.0
      - run: python -m cibuildwheel --output-dir dist
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.runner }}
          path: dist/*.whl

  glibc:
    strategy:
      matrix:
        runner: [ubuntu-22.04, ubuntu-22.04-arm]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: make wheel
      - run: |
          python3 -m venv installed
          installed/bin/pip install dist/*.whl
          installed/bin/python -I test/clients/binding.py
          installed/bin/python -I test/install/installed_wheel.py
      - uses: actions/upload-artifact@v4
        with:
          name: glibc-${{ matrix.runner }}
          path: dist/*
