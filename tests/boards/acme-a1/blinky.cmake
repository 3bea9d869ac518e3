target_sources(blinky PRIVATE chips/cortex_m.c "${CMAKE_CURRENT_LIST_DIR}/acme1.c")
