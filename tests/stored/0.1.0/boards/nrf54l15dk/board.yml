format: 1
description: Nordic nRF54L15 DK
chip: nrf54l15
family: nrf54l
platform: nrfconnect
zephyr:
  name: nrf54l15dk/nrf54l15/cpuapp
  legacy_name: nrf54l15dk_nrf54l15_cpuapp
cpu:
  architecture: arm
  clang_target: thumbv8m.main-none-eabi
  gnu_prefixes: [arm-none-eabi, arm-zephyr-eabi]
  flags: [-mcpu=cortex-m33, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x0, size: 0x17d000, page_size: 4K}
  # This chip does not map its external flash. The address only keeps it apart from the other memories.
  external_flash: {address: 0x10000000, size: 8M, page_size: 4K}
  sram_primary: {address: 0x20000000, size: 256K}
mcuboot:
  mode: swap-using-move
  header_size: 0x800
  write_size: 16
  max_sectors: 512
ota: multi-image
flash:
  format: hex
  methods: [nrfutil, jlink, west, smp]
  console: last
  chips: {jlink: nRF54L15_M33}
kit: PCA10156
