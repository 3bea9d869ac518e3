# The addresses of the Matter SDK's examples for this board, so that an image fits the bootloader that they install.
mcuboot: {address: 0x0, size: 0xc000}
mcuboot_pad: {address: 0xc000, size: 0x200}
app: {address: 0xc200, size: 0xeee00}
mcuboot_primary: {address: 0xc000, size: 0xef000, span: [mcuboot_pad, app]}
mcuboot_primary_app: {address: 0xc200, size: 0xeee00, span: [app]}
factory_data: {address: 0xfb000, size: 0x1000}
settings_storage: {address: 0xfc000, size: 0x4000}

mcuboot_secondary: {region: external_flash, device: MX25R64, address: 0x0, size: 0xef000}
mcuboot_secondary_1: {region: external_flash, device: MX25R64, address: 0xef000, size: 0x40000}
external_flash: {region: external_flash, device: MX25R64, address: 0x12f000, size: 0x6d1000}

# MCUboot cannot write the network core's flash. It leaves that core's update in RAM for the core's own loader.
mcuboot_primary_1: {region: ram_flash, device: flash_ctrl, address: 0x0, size: 0x40000}
pcd_sram: {region: sram_primary, address: 0x20000000, size: 0x2000}
