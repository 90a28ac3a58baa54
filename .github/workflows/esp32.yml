name: ESP32 firmware

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # The firmware needs the header that the module's build generates, and Espressif's container has no Node.
  module:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - run: npm ci
      - uses: actions/upload-artifact@v4
        with:
          name: generated
          path: boards/common/include/generated

  firmware:
    needs: module
    runs-on: ubuntu-latest
    container: espressif/idf:${{ matrix.idf }}
    strategy:
      fail-fast: false
      matrix:
        idf: [v5.5.5, v6.0.2]
        chip: [esp32, esp32s3, esp32c3, esp32c6]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: generated
          path: boards/common/include/generated
      - name: Build
        shell: bash
        working-directory: boards/esp32
        run: |
          . "$IDF_PATH/export.sh"
          idf.py set-target ${{ matrix.chip }}
          idf.py build size size-components
      # What `sixgate flash --firmware` reads.
      - uses: actions/upload-artifact@v4
        with:
          name: firmware-${{ matrix.chip }}-${{ matrix.idf }}
          path: |
            boards/esp32/build/flasher_args.json
            boards/esp32/build/*.bin
            boards/esp32/build/bootloader/bootloader.bin
            boards/esp32/build/partition_table/partition-table.bin
