name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  binary:
    strategy:
      fail-fast: false
      matrix:
        # A Linux binary needs the C library that it was built against or a later one, so the runners are the oldest.
        include:
          - { runner: ubuntu-22.04, system: linux-x64 }
          - { runner: ubuntu-22.04-arm, system: linux-arm64 }
          - { runner: macos-15, system: osx-arm64 }
          - { runner: macos-15-intel, system: osx-x64 }
          - { runner: windows-2025, system: win-x64 }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: r-lib/actions/setup-r@v2
        with:
          use-public-rspm: true
      - name: Build the binary, its archive and the wheel
        env:
          SYSTEM: ${{ matrix.system }}
        run: |
          dotnet publish src/Ceteris.Cli --output "artifacts/ceteris-$SYSTEM" -p:RunAnalyzers=false
          mkdir dist
          tar -czf "dist/ceteris-$SYSTEM.tar.gz" -C artifacts "ceteris-$SYSTEM"
          CETERIS_BINARY=$(python -c "import os, shutil; print(os.path.abspath(shutil.which('artifacts/ceteris-$SYSTEM/ceteris')))")
          export CETERIS_BINARY
          echo "BUILT=$CETERIS_BINARY" >> "$GITHUB_ENV"
          python -m pip wheel --no-deps --wheel-dir dist .
      - name: Test the wheel
        env:
          CI: "false"
        run: |
          python -m pip install dist/*.whl pandas polars pytest
          python -m pytest
      - uses: r-lib/actions/setup-r-dependencies@v2
        with:
          working-directory: r
          extra-packages: any::rcmdcheck
      - uses: r-lib/actions/check-r-package@v2
        env:
          CETERIS_BINARY: ${{ env.BUILT }}
        with:
          working-directory: r
          args: 'c("--no-manual")'
      - name: Build the R source package
        if: matrix.system == 'linux-x64'
        run: |
          python -m pip install hatchling
          CETERIS_BINARY=$BUILT .ci/distribute dist
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.system }}
          path: dist

  draft:
    if: startsWith(github.ref, 'refs/tags/')
    needs: binary
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: dist
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
