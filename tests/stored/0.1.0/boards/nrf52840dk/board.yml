format: 1
description: Nordic nRF52840 DK
chip: nrf52840
family: nrf52
platform: nrfconnect
zephyr:
  name: nrf52840dk/nrf52840
  legacy_name: nrf52840dk_nrf52840
cpu:
  architecture: arm
  clang_target: thumbv7em-none-eabi
  gnu_prefixes: [arm-none-eabi, arm-zephyr-eabi]
  flags: [-mcpu=cortex-m4, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x0, size: 1M, page_size: 4K}
  external_flash: {address: 0x12000000, size: 8M, page_size: 4K}
  sram_primary: {address: 0x20000000, size: 256K}
mcuboot:
  mode: swap-using-move
  header_size: 0x200
  write_size: 4
  max_sectors: 256
ota: multi-image
flash:
  format: hex
  methods: [nrfutil, nrfjprog, jlink, openocd, pyocd, west, smp]
  chips: {nrfjprog: NRF52, jlink: nRF52840_xxAA, openocd: nrf52, pyocd: nrf52840}
kit: PCA10056
