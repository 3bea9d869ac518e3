format: 1
description: Telink TLSR9518ADK80D (B91)
chip: tlsr9518
family: b91
platform: telink
zephyr:
  name: tlsr9518adk80d
cpu:
  architecture: riscv32
  clang_target: riscv32-unknown-elf
  gnu_prefixes: [riscv32-unknown-elf, riscv64-unknown-elf, riscv-none-elf, riscv32-elf, riscv64-zephyr-elf]
  flags: [-march=rv32imac, -mabi=ilp32, -mno-relax]
memory:
  flash_primary: {address: 0x20000000, size: 2M, page_size: 4K}
  sram_instructions: {address: 0x0, size: 128K}
  sram_primary: {address: 0x80000, size: 128K}
flash_sizes: [1m, 2m, 4m]
reserved:
  vendor_data: {size: 8K}
mcuboot:
  mode: swap-using-move
  header_size: 0x200
  write_size: 1
  max_sectors: 4096
ota: image
flash:
  format: bin
  methods: [bdt, spi_burn, smp]
  chips: {bdt: '9518'}
