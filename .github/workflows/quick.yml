# The quick tests on three systems. This workflow has not been run yet.
name: quick tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  quick:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    env:
      OMP_NUM_THREADS: "1"
    steps:
      # Fixtures are compared by their bytes.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python -m pip install torch==2.13.0
      - run: python -m pip install -e ".[dev]"
      - run: python -m pip install --no-deps torch-geometric-temporal==0.56.2
      - run: python -m pytest -q -n 2 -m "not slow"
