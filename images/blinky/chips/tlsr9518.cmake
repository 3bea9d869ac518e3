target_sources(blinky PRIVATE chips/riscv.c chips/b91.c)
