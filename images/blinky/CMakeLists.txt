cmake_minimum_required(VERSION 3.20)
project(blinky C)

if(NOT KILN_GENERATED_DIR)
  message(FATAL_ERROR "Build this with 'kiln build', which supplies the toolchain, the version and the memory map.")
endif()

add_executable(blinky src/main.c src/start.c)
if(KILN_CHIP MATCHES "^nrf(52840|5340)$")
  target_sources(blinky PRIVATE chips/cortex_m.c chips/nrf.c)
elseif(KILN_CHIP STREQUAL "tlsr9518")
  target_sources(blinky PRIVATE chips/riscv.c chips/b91.c)
else()
  message(FATAL_ERROR "blinky has no drivers for the chip '${KILN_CHIP}'.")
endif()

set(script "${CMAKE_CURRENT_SOURCE_DIR}/blinky.ld")
set_target_properties(blinky PROPERTIES
  C_STANDARD 11
  SUFFIX .elf
  LINK_DEPENDS "${script};${KILN_GENERATED_DIR}/kiln_memory.ld")
target_include_directories(blinky PRIVATE src "${KILN_GENERATED_DIR}")
target_compile_options(blinky PRIVATE -Wall -Wextra -Werror -g -ffreestanding -ffunction-sections -fdata-sections)
target_link_options(blinky PRIVATE -nostdlib -Wl,--gc-sections "-L${KILN_GENERATED_DIR}" "-T${script}")
