name: ESP32 image

on: workflow_dispatch

permissions:
  contents: read

jobs:
  image:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: nanoframework/nanobuild@v1
        with:
          gitHubAuth: ${{ secrets.GITHUB_TOKEN }}
      - uses: microsoft/setup-msbuild@v2
      - uses: nuget/setup-nuget@v2
      - run: nuget restore firmware/Midpoint.Firmware.Esp32/packages.config -PackagesDirectory packages
      - run: msbuild firmware/Midpoint.Firmware.Esp32/Midpoint.Firmware.Esp32.nfproj -p:Configuration=Release
      - uses: actions/upload-artifact@v4
        with:
          name: midpoint-esp32
          path: firmware/Midpoint.Firmware.Esp32/bin/Release/Midpoint.Firmware.Esp32.bin
          if-no-files-found: error
