# A made-up vendor, of which Kiln's source knows nothing. Its flash is not at address 0, and has pages of 8 KiB.
format: 1
description: Acme A1 kit
chip: acme1
family: acme
platform: acme
zephyr: {name: acme_a1}
cpu:
  architecture: arm
  clang_target: thumbv7em-none-eabi
  gnu_prefixes: [arm-none-eabi]
  flags: [-mcpu=cortex-m7, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x08000000, size: 512K, page_size: 8K}
  sram_primary: {address: 0x24000000, size: 128K}
mcuboot: {mode: swap-using-move, header_size: 0x400, write_size: 8}
ota: image
flash:
  format: hex
  methods: [jlink, openocd, pyocd, west, smp]
  chips: {jlink: ACME1_512, openocd: acme1x, pyocd: acme1}
factory_data: nordic
sdk: {container: 'registry.example/acme/sdk:3', layout: devicetree}
size_totals: {FLASH: [.text, .data], RAM: [.bss]}
probe:
  part: {address: 0x5c001000, number: 0x4a1, mask: 0xfff}
