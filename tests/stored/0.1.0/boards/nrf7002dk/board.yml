format: 1
based_on: nrf5340dk
description: Nordic nRF7002 DK
zephyr:
  name: nrf7002dk/nrf5340/cpuapp
  legacy_name: nrf7002dk_nrf5340_cpuapp
kit: PCA10143
