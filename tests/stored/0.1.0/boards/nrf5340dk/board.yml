format: 1
description: Nordic nRF5340 DK
chip: nrf5340
family: nrf53
platform: nrfconnect
zephyr:
  name: nrf5340dk/nrf5340/cpuapp
  legacy_name: nrf5340dk_nrf5340_cpuapp
cpu:
  architecture: arm
  clang_target: thumbv8m.main-none-eabi
  gnu_prefixes: [arm-none-eabi, arm-zephyr-eabi]
  flags: [-mcpu=cortex-m33, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x0, size: 1M, page_size: 4K}
  flash_network: {address: 0x01000000, size: 256K, page_size: 2K}
  external_flash: {address: 0x10000000, size: 8M, page_size: 4K}
  sram_primary: {address: 0x20000000, size: 512K}
mcuboot:
  mode: overwrite-only
  header_size: 0x200
  write_size: 4
  max_sectors: 256
ota: multi-image
flash:
  format: hex
  methods: [nrfutil, nrfjprog, jlink, west, smp]
  console: last
  chips: {nrfjprog: NRF53, jlink: nrf5340_xxaa_app}
  network_chips: {nrfjprog: NRF53, jlink: nrf5340_xxaa_net}
kit: PCA10095
