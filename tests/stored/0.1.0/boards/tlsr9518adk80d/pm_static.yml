# The Matter SDK's addresses for 2 MiB of flash, as offsets from its start. Telink's SDK has no Partition Manager:
# only the cmake builder uses this file.
mcuboot: {address: 0x0, size: 0xd000}
mcuboot_pad: {address: 0xd000, size: 0x200}
app: {address: 0xd200, size: 0xf1e00}
mcuboot_primary: {address: 0xd000, size: 0xf2000, span: [mcuboot_pad, app]}
factory_data: {address: 0xff000, size: 0x1000}
settings_storage: {address: 0x100000, size: 0xc000}
mcuboot_secondary: {address: 0x10c000, size: 0xf2000}

# Radio calibration and the MAC address.
vendor_data: {address: 0x1fe000, size: 0x2000}
