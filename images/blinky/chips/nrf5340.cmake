target_sources(blinky PRIVATE chips/cortex_m.c chips/nrf.c)
