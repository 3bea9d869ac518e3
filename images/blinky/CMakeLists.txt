cmake_minimum_required(VERSION 3.20)
project(blinky C)

if(NOT KILN_GENERATED_DIR)
  message(FATAL_ERROR "Build this with 'kiln build', which supplies the toolchain, the version and the memory map.")
endif()

add_executable(blinky src/main.c src/start.c)

# The chip's code: that of the board's own folder, else that which is here. Watching the folder notices a new file.
if(KILN_BOARD_DIR)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${KILN_BOARD_DIR}")
endif()
if(KILN_BOARD_DIR AND EXISTS "${KILN_BOARD_DIR}/blinky.cmake")
  include("${KILN_BOARD_DIR}/blinky.cmake")
elseif(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/chips/${KILN_CHIP}.cmake")
  include("chips/${KILN_CHIP}.cmake")
else()
  message(FATAL_ERROR "blinky has no drivers for the chip '${KILN_CHIP}'. Add a blinky.cmake to the board's folder.")
endif()

set(script "${CMAKE_CURRENT_SOURCE_DIR}/blinky.ld")
set_target_properties(blinky PROPERTIES
  C_STANDARD 11
  SUFFIX .elf
  LINK_DEPENDS "${script};${KILN_GENERATED_DIR}/kiln_memory.ld")
target_include_directories(blinky PRIVATE src "${KILN_GENERATED_DIR}")
target_compile_options(blinky PRIVATE -Wall -Wextra -Werror -g -ffreestanding -ffunction-sections -fdata-sections)
target_link_options(blinky PRIVATE -nostdlib -Wl,--gc-sections "-L${KILN_GENERATED_DIR}" "-T${script}")
