format: 1
name: light-switch
builder: west
matter_example: light-switch-app
version: 1.0.0
boards:
  - nrf52840dk
  - nrf5340dk
  - nrf7002dk
  - nrf54l15dk
  - tlsr9518adk80d
  - tlsr9518adk80d-mars
  - tlsr9518adk80d-usb
  - tlsr9528a
  - tlsr9528a_retention
  - tlsr9258a
  - tlsr9118bdk40d
