# What a board gets where its board.yml is silent. Each entry has the keys of a board.yml under a condition, which holds
# if any name in it is the board's; a name may end in *. A later entry wins over an earlier one, and board.yml over all.

- size_totals: {FLASH: [.text, .rodata], RAM: [.data, .bss]}

# Nordic

- when: {platform: nrfconnect}
  sdk: {container: chip-build-nrf-platform}
  size_totals: {FLASH: [text, rodata], RAM: [bss]}

- when: {family: nrf*, chip: nrf*}
  probe: {jlink_core: Cortex-M33}

- when: {openocd_chip: nrf*}
  probe:
    openocd_folder: nordic
    openocd_erase: nrf5 mass_erase
    openocd_recover: '{chip}_recover'

- when: {family: nrf52}
  probe:
    jlink_core: Cortex-M4
    # The reset pin may be set up as an ordinary pin.
    reset: system
    # FICR INFO.PART holds the chip's name read as hexadecimal, with B for the L of nRF54L15.
    part: {address: 0x10000100, from_chip: &part-name {nrf: '', l: b}}
    uicr: [{address: 0x10001000, size: 4K, erasable: true}]

- when: {family: nrf53}
  probe:
    part: &nrf53-part {address: 0x00ff020c, from_chip: *part-name}
    uicr:
      - {address: 0x00ff8000, size: 4K}
      - &network-uicr {address: 0x01ff8000, size: 2K, core: network}

- when: {family: nrf53-cpunet}
  probe:
    core: network
    tool_family: nrf53
    part: *nrf53-part
    uicr: [*network-uicr]

- when: {family: nrf54l}
  probe:
    overwrites: true
    unmapped: [external_flash]
    part: {address: 0x00ffc31c, from_chip: *part-name}
    uicr: [{address: 0x00ffd000, size: 4K}]

# Telink

- when: {platform: telink}
  sdk: {container: chip-build-telink, layout: devicetree}
  # A missing comma in the SDK's file loses ram_code and rodata.
  size_totals: {FLASH: [text], RAM: [bss, noinit]}

- when: {family: b92}
  probe: {unlock_flash: true}

# Factory data. The chip's name decides; where only a platform or a family speaks for a format, Kiln says that it assumes.

- when: {chip: [tl*, b9*, w9*], family: [b9*, w9*], platform: telink}
  factory_data: telink

- when: {chip: nrf*}
  factory_data: nordic

# The Matter SDK's other platforms. Its gh_sizes.py picks a few sections by name before it sorts them into regions, so
# most of the names in its platform files have no effect. These are the ones that do.

- when: {platform: bl602}
  size_totals: {FLASH: [.text, .rodata], RAM: [.data, .bss, .wifibss]}

- when: {platform: [bl702, bl702l]}
  size_totals: {FLASH: [.text, .rodata], RAM: [.data, .bss, .bss_psram, .psram]}

- when: {platform: cyw30739}
  size_totals: {FLASH: [.app_xip_area], RAM: [.data, .bss]}

- when: {platform: [efr32, k32w, qpg]}
  size_totals: {FLASH: [.text], RAM: [.data, .bss]}

- when: {platform: realtek}
  size_totals:
    FLASH: [FLASH_TEXT, app_ns.bin]
    RAM: [.init_array, .fini_array, RAM_VECTOR_TABLE, ER_IRAM_NS, ER_IRAM_NS_BSS]

- when: {platform: [linux, tizen]}
  size_totals:
    FLASH: [.text, .rodata, .init]
    RAM: [.data, .data.rel.ro, .bss, .dynamic, .init_array]
    '*unknown*': [.got]

- when: {platform: esp32}
  size_totals:
    FLASH: [.flash.text, .flash.rodata]
    IRAM: [.iram0.text]
    DRAM: [.dram0.bss, .dram0.data]
