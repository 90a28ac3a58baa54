get_filename_component(common "${CMAKE_CURRENT_LIST_DIR}/../../../common" ABSOLUTE)

idf_component_register(SRC_DIRS src "${common}/src"
                       INCLUDE_DIRS include "${common}/include"
                       PRIV_REQUIRES bootloader_support esp_eth esp_event esp_netif esp_partition esp_timer esp_wifi
                                     espressif__wasm-micro-runtime lwip nvs_flash pthread)

if(NOT EXISTS "${common}/include/generated/sixgate_boundary.h")
  message(FATAL_ERROR "sixgate's generated header is missing; run `npm ci` in the sixgate checkout")
endif()

# ESP-IDF makes warnings errors, and its compilers are newer than WAMR.
idf_component_get_property(wamr espressif__wasm-micro-runtime COMPONENT_LIB)
set_property(TARGET ${wamr} APPEND PROPERTY COMPILE_OPTIONS -w)

# WAMR counts on newlib's habits: that <sys/stat.h> comes with other headers, and that renameat is declared. Only its
# file layer, which serves WASI, calls that.
if(IDF_VERSION_MAJOR GREATER_EQUAL 6)
  set_property(TARGET ${wamr} APPEND PROPERTY COMPILE_OPTIONS "$<$<COMPILE_LANGUAGE:C>:-includesys/stat.h>")
  if(NOT CONFIG_WAMR_ENABLE_LIBC_WASI)
    idf_component_get_property(wamr_root espressif__wasm-micro-runtime COMPONENT_DIR)
    set_property(SOURCE "${wamr_root}/core/shared/platform/esp-idf/espidf_file.c" TARGET_DIRECTORY ${wamr}
                 PROPERTY HEADER_FILE_ONLY ON)
  endif()
endif()

# With memory protection on, ESP-IDF 6 no longer defines this name. WAMR spells it even when, as here, it never asks
# for executable memory.
if(IDF_VERSION_MAJOR GREATER_EQUAL 6 AND NOT CONFIG_HEAP_HAS_EXEC_HEAP)
  set_property(TARGET ${wamr} APPEND PROPERTY COMPILE_DEFINITIONS MALLOC_CAP_EXEC=0)
endif()
