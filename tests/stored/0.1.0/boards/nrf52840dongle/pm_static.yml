# The addresses of the Matter SDK's lighting example. There is no room for MCUboot and a second slot.
nrf5_mbr: {address: 0x0, size: 0x1000}
app: {address: 0x1000, size: 0xd7000}
settings_storage: {address: 0xd8000, size: 0x8000}
open_bootloader: {address: 0xe0000, size: 0x20000}
