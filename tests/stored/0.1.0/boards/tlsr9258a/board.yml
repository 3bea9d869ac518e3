format: 1
based_on: tlsr9518adk80d
description: Telink TLSR9258A (B95)
chip: tlsr9258
family: b95
zephyr:
  name: tlsr9258a
memory:
  flash_primary: {address: 0x20000000, size: 2M, page_size: 4K}
  sram_instructions: {address: 0x0, size: 256K}
  sram_primary: {address: 0x80000, size: 256K}
flash_sizes: [2m]
flash:
  format: bin
  methods: [bdt, smp]
  chips: {bdt: B95}
