name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    name: make ${{ matrix.target }}
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        target: [lint, test, sim SHARD=1/3, sim SHARD=2/3, sim SHARD=3/3, package]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements.lock
      - run: make ${{ matrix.target }}
      - name: Keep the JUnit report, and the logs of a failure
        if: ${{ !cancelled() && startsWith(matrix.target, 'sim') }}
        uses: actions/upload-artifact@v4
        with:
          name: sim-${{ strategy.job-index }}
          path: |
            build/sim.xml
            build/bittrue-sim-*/*/sim.log
            build/bittrue-sim-*/*/config.toml
