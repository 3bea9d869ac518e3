# The Matter SDK's addresses for 2 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0x13000}
mcuboot_pad: {address: 0x13000, size: 0x200}
app: {address: 0x13200, size: 0xeee00}
mcuboot_primary: {address: 0x13000, size: 0xef000, span: [mcuboot_pad, app]}
factory_data: {address: 0x102000, size: 0x1000}
settings_storage: {address: 0x103000, size: 0xc000}
mcuboot_secondary: {address: 0x10f000, size: 0xef000}
vendor_data: {address: 0x1fe000, size: 0x2000}
