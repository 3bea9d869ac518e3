format: 1
description: Nordic nRF5340 DK, for a program of the network core alone
chip: nrf5340-cpunet
family: nrf53-cpunet
platform: nrfconnect
zephyr:
  name: nrf5340dk/nrf5340/cpunet
  legacy_name: nrf5340dk_nrf5340_cpunet
cpu:
  architecture: arm
  clang_target: thumbv8m.main-none-eabi
  gnu_prefixes: [arm-none-eabi, arm-zephyr-eabi]
  flags: [-mcpu=cortex-m33+nodsp, -mthumb, -mfloat-abi=soft]
memory:
  flash_primary: {address: 0x01000000, size: 256K, page_size: 2K}
  sram_primary: {address: 0x21000000, size: 64K}
flash:
  format: hex
  methods: [nrfutil, nrfjprog, jlink, west]
  chips: {jlink: nrf5340_xxaa_net}
