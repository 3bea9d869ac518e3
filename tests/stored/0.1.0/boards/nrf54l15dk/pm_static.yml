# The addresses of the Matter SDK's examples for this board, so that an image fits the bootloader that they install.
mcuboot: {address: 0x0, size: 0xd000}
mcuboot_pad: {address: 0xd000, size: 0x800}
app: {address: 0xd800, size: 0x164800}
mcuboot_primary: {address: 0xd000, size: 0x165000, span: [mcuboot_pad, app]}
mcuboot_primary_app: {address: 0xd800, size: 0x164800, span: [app]}
factory_data: {address: 0x172000, size: 0x1000}
settings_storage: {address: 0x173000, size: 0xa000}

mcuboot_secondary: {region: external_flash, device: MX25R64, address: 0x0, size: 0x165000}
external_flash: {region: external_flash, device: MX25R64, address: 0x165000, size: 0x69b000}
