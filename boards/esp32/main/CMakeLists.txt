idf_component_register(SRCS main.c chat.c ethernet_board.c
                       PRIV_REQUIRES sixgate esp_eth esp_event esp_netif esp_timer lwip nvs_flash)
