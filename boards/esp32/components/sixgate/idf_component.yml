description: DHCPv6 with prefix delegation, IPv6 autoconfiguration and MPL multicast over ESP-NOW
license: MIT
targets: [esp32, esp32s3, esp32c3, esp32c6]
dependencies:
  idf: ">=5.5"
  # Any of Espressif's revisions of this one release: the ESP-IDF port of later ones has been reported not to compile.
  espressif/wasm-micro-runtime: ">=2.4.0,<2.4.1"
