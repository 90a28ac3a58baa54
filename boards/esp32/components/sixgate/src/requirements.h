/* What sixgate needs of a firmware's sdkconfig. boards/esp32/sdkconfig.defaults has it all. */
#ifndef SIXGATE_REQUIREMENTS_H
#define SIXGATE_REQUIREMENTS_H

#include "sdkconfig.h"

#if !CONFIG_LWIP_IPV6 || !CONFIG_LWIP_ND6
#error "sixgate needs CONFIG_LWIP_IPV6 and CONFIG_LWIP_ND6"
#endif
#if CONFIG_LWIP_IPV6_AUTOCONFIG || CONFIG_LWIP_IPV6_DHCP6
#error "sixgate configures addresses itself; turn off CONFIG_LWIP_IPV6_AUTOCONFIG and CONFIG_LWIP_IPV6_DHCP6"
#endif
#if CONFIG_LWIP_IPV6_NUM_ADDRESSES < 6
#error "sixgate needs CONFIG_LWIP_IPV6_NUM_ADDRESSES of 6 or more"
#endif
#if !CONFIG_LWIP_HOOK_IP6_INPUT_NONE && !CONFIG_LWIP_HOOK_IP6_INPUT_CUSTOM
#error "lwIP's default input hook drops what the mesh delivers; set CONFIG_LWIP_HOOK_IP6_INPUT_NONE"
#endif
#if CONFIG_FREERTOS_HZ != 1000
#error "with a longer tick the node task spins before each deadline; set CONFIG_FREERTOS_HZ to 1000"
#endif
#if CONFIG_LWIP_TCPIP_TASK_STACK_SIZE < 4096 || CONFIG_ESP_SYSTEM_EVENT_TASK_STACK_SIZE < 3072
#error "sixgate needs CONFIG_LWIP_TCPIP_TASK_STACK_SIZE of 4096 and CONFIG_ESP_SYSTEM_EVENT_TASK_STACK_SIZE of 3072"
#endif
#if !CONFIG_ESP_TASK_WDT_INIT || !CONFIG_ESP_TASK_WDT_PANIC
#error "sixgate needs a task watchdog that resets the board; set CONFIG_ESP_TASK_WDT_INIT and CONFIG_ESP_TASK_WDT_PANIC"
#endif
#if !CONFIG_WAMR_INTERP_CLASSIC
#error "the module fits the pool only under WAMR's classic interpreter; set CONFIG_WAMR_INTERP_CLASSIC"
#endif
#if !CONFIG_ESP_WIFI_SOFTAP_SUPPORT
#error "sixgate needs CONFIG_ESP_WIFI_SOFTAP_SUPPORT"
#endif
#if CONFIG_SECURE_FLASH_ENC_ENABLED
#error "sixgate's slots do not support flash encryption"
#endif

#endif
