# The Matter SDK's addresses for 4 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0x20000}
mcuboot_pad: {address: 0x20000, size: 0x200}
app: {address: 0x20200, size: 0x1e6e00}
mcuboot_primary: {address: 0x20000, size: 0x1e7000, span: [mcuboot_pad, app]}
factory_data: {address: 0x207000, size: 0x1000}
settings_storage: {address: 0x208000, size: 0xf000}
mcuboot_secondary: {address: 0x217000, size: 0x1e7000}
vendor_data: {address: 0x3fe000, size: 0x2000}
