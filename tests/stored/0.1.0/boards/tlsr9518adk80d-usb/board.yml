format: 1
based_on: tlsr9518adk80d
description: Telink USB dongle (B91)
zephyr:
  name: tlsr9518adk80d
  cmake_args: [-DTLNK_USB_DONGLE=y]
