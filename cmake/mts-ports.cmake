# Provides mts::freertos from the folder `ports`. Further arguments go to add_library.
#
# The port depends on the firmware's FreeRTOSConfig.h, so it is compiled by the target that links it.
function(_mts_add_ports ports)
  add_library(mts::freertos INTERFACE IMPORTED ${ARGN})
  set_target_properties(mts::freertos PROPERTIES
    INTERFACE_SOURCES "${ports}/freertos/mts_freertos.c"
    INTERFACE_INCLUDE_DIRECTORIES "${ports}/freertos"
    INTERFACE_LINK_LIBRARIES mts::mts)
endfunction()
