format: 1
based_on: tlsr9528a
description: Telink TLSR9528A (B92) with RAM retention in deep sleep
zephyr:
  name: tlsr9528a_retention
