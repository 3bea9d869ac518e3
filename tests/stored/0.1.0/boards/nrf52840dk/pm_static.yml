# The addresses of the Matter SDK's examples for this board, so that an image fits the bootloader that they install.
mcuboot: {address: 0x0, size: 0x7000}
mcuboot_pad: {address: 0x7000, size: 0x200}
app: {address: 0x7200, size: 0xf3e00}
mcuboot_primary: {address: 0x7000, size: 0xf4000, span: [mcuboot_pad, app]}
mcuboot_primary_app: {address: 0x7200, size: 0xf3e00, span: [app]}
factory_data: {address: 0xfb000, size: 0x1000}
settings_storage: {address: 0xfc000, size: 0x4000}

mcuboot_secondary: {region: external_flash, device: MX25R64, address: 0x0, size: 0xf4000}
external_flash: {region: external_flash, device: MX25R64, address: 0xf4000, size: 0x70c000}
