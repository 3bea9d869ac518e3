format: 1
based_on: tlsr9518adk80d
description: Telink TLSR9118BDK40D (W91)
chip: tlsr9118
family: w91
zephyr:
  name: tlsr9118bdk40d
memory:
  flash_primary: {address: 0x80000000, size: 4M, page_size: 4K}
  sram_primary: {address: 0x40000000, size: 128K}
flash_sizes: [4m]
flash:
  format: bin
  methods: [sctool, smp]
