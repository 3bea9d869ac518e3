format: 1
description: Nordic nRF52840 Dongle
chip: nrf52840
family: nrf52
platform: nrfconnect
zephyr:
  name: nrf52840dongle/nrf52840
  legacy_name: nrf52840dongle_nrf52840
cpu:
  architecture: arm
  clang_target: thumbv7em-none-eabi
  gnu_prefixes: [arm-none-eabi, arm-zephyr-eabi]
  flags: [-mcpu=cortex-m4, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x0, size: 1M, page_size: 4K}
  sram_primary: {address: 0x20000000, size: 256K}
# The Dongle has no probe: without its USB bootloader, nothing can write to it.
reserved:
  nrf5_mbr: {address: 0x0, size: 4K}
  open_bootloader: {address: 0xe0000, size: 128K}
flash:
  format: hex
  methods: [dfu]
