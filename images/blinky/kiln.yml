format: 1
name: blinky
builder: cmake
boards: [nrf52840dk, nrf5340dk, tlsr9518adk80d]
version: 1.0.0
vendor_id: 0xFFF1
product_id: 0x8001
