mcuboot: {address: 0x0, size: 0x10000}
mcuboot_primary: {address: 0x10000, size: 0x34000}
mcuboot_secondary: {address: 0x44000, size: 0x34000}
factory_data: {address: 0x78000, size: 0x2000}
settings_storage: {address: 0x7a000, size: 0x6000}
