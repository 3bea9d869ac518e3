# The Matter SDK's addresses for 1 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0xf000}
mcuboot_pad: {address: 0xf000, size: 0x200}
app: {address: 0xf200, size: 0xe2e00}
mcuboot_primary: {address: 0xf000, size: 0xe3000, span: [mcuboot_pad, app]}
factory_data: {address: 0xf2000, size: 0x1000}
settings_storage: {address: 0xf3000, size: 0xb000}
vendor_data: {address: 0xfe000, size: 0x2000}
