# The build types and features that every recipe has. A kiln.yml adds its own under the same two keys.
types:
  debug: {}
  release:
    suffix: release
    production: true
  no_dfu:
    suffix: no_dfu
    dfu: false
    matter_config: {CHIP_OTA_REQUESTOR: n}
    matter_sysbuild_config: {MATTER_OTA: n}
features:
  rpc:
    conf_files: [rpc.overlay]
    config: {CHIP_PW_RPC: y}
  smp:
    dfu: true
    config: {CHIP_DFU_OVER_BT_SMP: y}
  ota:
    dfu: true
    config: {CHIP_OTA_REQUESTOR: y}
    matter_sysbuild_config: {MATTER_OTA: y}
  lzma:
    dfu: true
    platforms: [telink]
    config: {COMPRESS_LZMA: y}
