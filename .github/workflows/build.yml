name: Test and build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The executable needs a glibc as new as its build machine's, so the Linux is the oldest on offer.
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress
      - name: Lint and test
        run: python packaging/check.py
      - name: Run the slow tests
        if: ${{ !cancelled() }}
        run: python packaging/check.py --slow
      - name: Build
        id: build
        if: ${{ !cancelled() }}
        run: python packaging/build.py
      - name: Test and self-check the executable
        if: ${{ !cancelled() && steps.build.outcome == 'success' }}
        run: python packaging/smoke.py
      - uses: actions/upload-artifact@v4
        with:
          name: gssw-${{ runner.os }}
          path: |
            dist/*.tar.gz
            dist/*.zip
            dist/*-setup.exe
            dist/SHA256SUMS
