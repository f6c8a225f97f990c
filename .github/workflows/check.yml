name: Test and build

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - name: Lint and test
        if: runner.os == 'Linux'
        run: bash .ci/run
      - name: Test
        if: runner.os != 'Linux'
        run: python run.py test
        env:
          # The tests read their own files as UTF-8. The check of the application runs without this.
          PYTHONUTF8: "1"

  application:
    strategy:
      fail-fast: false
      matrix:
        # On Linux, the application needs a system at least as new as the one that built it.
        os: [windows-latest, macos-latest, ubuntu-22.04]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build
        run: python run.py freeze
      - name: Run a whole job on it, under Xvfb
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xdotool xvfb
          xvfb-run --auto-servernum python run.py check-frozen
      - name: Run a whole job on it
        if: runner.os != 'Linux'
        run: python run.py check-frozen
      # An artifact keeps neither links nor the right to execute, so only Windows gets the folder.
      - name: Pack
        if: runner.os != 'Windows'
        run: |
          tar -czf dist/Tussis.tar.gz -C dist Tussis
          rm -r dist/Tussis
      - uses: actions/upload-artifact@v4
        with:
          name: Tussis-${{ runner.os }}
          path: dist
          include-hidden-files: true
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() && runner.os == 'Linux' }}
        with:
          name: screenshots
          path: build/screenshots
