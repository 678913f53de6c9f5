# Provides mts::freertos from the folder `ports`. Further arguments go to add_library.
#
# The port depends on the firmware's FreeRTOSConfig.h, so it is compiled by the target that links it.
# Each stopwatch is empty unless that file selects it.
function(_mts_add_ports ports)
  set(sources mts_freertos.c mts_nrf52_rtc.c mts_stm32l4_lptim.c)
  list(TRANSFORM sources PREPEND "${ports}/freertos/")
  add_library(mts::freertos INTERFACE IMPORTED ${ARGN})
  set_target_properties(mts::freertos PROPERTIES
    INTERFACE_SOURCES "${sources}"
    INTERFACE_INCLUDE_DIRECTORIES "${ports}/freertos"
    INTERFACE_LINK_LIBRARIES mts::mts)
endfunction()
