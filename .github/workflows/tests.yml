name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install as a user does
        run: pip install .

      - name: Start the app, and get a page whose kernel has run
        run: |
          mpviz --no-browser --port 8866 &
          trap "kill $!" EXIT
          page=$(curl --fail --silent --show-error --retry 60 --retry-delay 2 --retry-connrefused http://127.0.0.1:8866/)
          grep --quiet '"model_id"' <<< "$page"

      # The browser tests use the runner's Chrome.
      - name: Run the tests
        run: pip install -e ".[test]" && pytest -n 3
