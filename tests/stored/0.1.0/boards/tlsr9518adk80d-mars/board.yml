format: 1
based_on: tlsr9518adk80d
description: Telink Mars board (B91)
zephyr:
  name: tlsr9518adk80d
  cmake_args: [-DTLNK_MARS_BOARD=y]
