# The Matter SDK's addresses for 2 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0xf000}
mcuboot_pad: {address: 0xf000, size: 0x200}
app: {address: 0xf200, size: 0xf0e00}
mcuboot_primary: {address: 0xf000, size: 0xf1000, span: [mcuboot_pad, app]}
factory_data: {address: 0x100000, size: 0x1000}
settings_storage: {address: 0x101000, size: 0xc000}
mcuboot_secondary: {address: 0x10d000, size: 0xf1000}
vendor_data: {address: 0x1fe000, size: 0x2000}
