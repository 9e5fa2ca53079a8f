name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  ci:
    runs-on: ubuntu-latest
    # .ci/run names Debian 12's packages. Ubuntu has Chromium only as a snap.
    container:
      image: node:20-bookworm
      # Reaps the children of the nodes and browsers that the tests stop.
      options: --init
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: .ci/run

  besu:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-node@v5
        with:
          node-version: 20
      - uses: actions/setup-java@v5
        with:
          distribution: temurin
          java-version: 25
      - run: npm ci --no-audit --no-fund
      # As a user gets it, checksum and all. Without QUORATE_BESU the suite would be skipped, and pass.
      - name: Download the pinned Besu
        run: |
          program=$(node -e '
            const { downloadRelease, pinnedArchive } = require("./dist/besu/download");
            downloadRelease(pinnedArchive()).then(console.log);
          ')
          "$program" --version
          echo "QUORATE_BESU=$program" >>"$GITHUB_ENV"
      - run: npm run test:besu
