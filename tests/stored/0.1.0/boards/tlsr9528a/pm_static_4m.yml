# The Matter SDK's addresses for 4 MiB of flash, as offsets from its start.
mcuboot: {address: 0x0, size: 0x13000}
mcuboot_pad: {address: 0x13000, size: 0x200}
app: {address: 0x13200, size: 0x1e9e00}
mcuboot_primary: {address: 0x13000, size: 0x1ea000, span: [mcuboot_pad, app]}
mcuboot_secondary: {address: 0x1fd000, size: 0x1ea000}
settings_storage: {address: 0x3e7000, size: 0xf000}
dac_keypair: {address: 0x3f6000, size: 0x1000}
factory_data: {address: 0x3f7000, size: 0x1000}
secure: {address: 0x3f8000, size: 0x4000}
reserved: {address: 0x3fc000, size: 0x2000}
vendor_data: {address: 0x3fe000, size: 0x2000}
