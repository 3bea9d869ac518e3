# The Matter SDK's addresses for 4 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0x19000}
mcuboot_pad: {address: 0x19000, size: 0x200}
app: {address: 0x19200, size: 0x1ebe00}
mcuboot_primary: {address: 0x19000, size: 0x1ec000, span: [mcuboot_pad, app]}
factory_data: {address: 0x205000, size: 0x1000}
settings_storage: {address: 0x206000, size: 0xc000}
mcuboot_secondary: {address: 0x212000, size: 0x1ec000}
vendor_data: {address: 0x3fe000, size: 0x2000}
